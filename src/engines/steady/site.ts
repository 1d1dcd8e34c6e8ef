import type { FlowLabel, FluidQueueLaw, LaneLoad } from "../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../models/queues/index.js";
import { SimulationError } from "../../network/errors.js";
import type { QueueSettings } from "../../network/queue.js";
import type { SteadyLink } from "../../network/steady-state.js";
import type { Link } from "../../network/topology.js";
import { Gate } from "./gate.js";
import { type RestCurve, restCurveOf } from "./rest-curve.js";

/** What links of one bandwidth and queue have in common. */
export class Discipline {
  readonly law: FluidQueueLaw;
  readonly curve: RestCurve;
  readonly state: Float64Array;
  readonly dropsFront: boolean;

  constructor(link: Link) {
    const { settings } = link.queue;
    const name = refusedName(settings);
    if (name !== undefined) {
      throw new SimulationError(
        `steady has no equilibrium for ${name} (the queue from node ${link.from.id} to node ${link.to.id}); run the script instead`,
      );
    }
    this.law = fluidLawOf(link);
    this.curve = restCurveOf(settings, this.law);
    this.state = new Float64Array(this.law.stateCount);
    this.dropsFront = this.law.scheduler?.dropsFront ?? (settings.kind === "drop-tail" && settings.dropsFront);
  }
}

function refusedName(settings: QueueSettings): string | undefined {
  if (settings.kind === "diffserv") return "dsRED";
  if (settings.kind === "xcp") return "XCP";
  if (settings.kind === "red" && settings.adaptation?.rule === "feng") return "Feng's adaptive RED";
  const hasRed = settings.kind === "cbq" && settings.classes.some(({ queue }) => queue?.kind === "red");
  return hasRed ? "RED in a CBQ class" : undefined;
}

/** A link, with a gate for each lane in use. */
export class Site {
  readonly gates: Gate[] = [];
  private readonly lanes: number[] = [];

  constructor(
    private readonly link: Link,
    private readonly discipline: Discipline,
  ) {}

  gateOf(flow: FlowLabel): Gate {
    const { law, curve, dropsFront } = this.discipline;
    const lane = law.scheduler?.laneOf(flow) ?? 0;
    const index = this.lanes.indexOf(lane);
    if (index >= 0) return this.gates[index];
    this.lanes.push(lane);
    return this.gates[this.gates.push(new Gate(curve, dropsFront)) - 1];
  }

  /** Whether its buffer is too small for a single packet of this size. */
  refusesAll(packetBytes: number): boolean {
    const { law, state } = this.discipline;
    if (law.capacityBytes(packetBytes) > 0 || law.scheduler?.holdsBack) return false;
    if (!law.scheduler)
      return law.earlyRatio(state, 0, { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes }, packetBytes) === 1;
    return true;
  }

  /** Gives each gate its service and buffer for the traffic that has just been added up. */
  share(): void {
    const { law, curve, state } = this.discipline;
    const { gates } = this;
    const bytesPerSecond = this.link.bitsPerSecond / 8;
    for (const gate of gates) {
      if (gate.arrivingPacketsPerSecond > 0)
        gate.packetBytes = gate.arrivingBytesPerSecond / gate.arrivingPacketsPerSecond;
    }
    if (!law.scheduler) {
      gates[0].bytesPerSecond = bytesPerSecond * curve.utilisation;
      gates[0].bufferBytes = law.capacityBytes(gates[0].packetBytes);
      return;
    }
    const load: LaneLoad = {
      lanes: this.lanes,
      arrivingBytesPerSecond: Float64Array.from(gates, (gate) => gate.arrivingBytesPerSecond),
      waitingBytes: Float64Array.from(gates, (gate) => gate.waitingBytes),
      packetBytes: Float64Array.from(gates, (gate) => gate.packetBytes),
    };
    // A lane with a queue takes all that it is given.
    const rates = load.arrivingBytesPerSecond.map((rate, i) =>
      gates[i].pressure > 0 ? bytesPerSecond : Math.min(rate, bytesPerSecond),
    );
    law.scheduler.observe(state, 0, load, 0);
    law.scheduler.serve(state, 0, load, rates, 0);
    for (const [i, gate] of gates.entries()) {
      gate.bytesPerSecond = rates[i];
      gate.bufferBytes = law.scheduler.laneCapacityBytes(load, i);
    }
  }

  result(): SteadyLink {
    const { link, gates } = this;
    const sum = (of: (gate: Gate) => number): number => gates.reduce((total, gate) => total + of(gate), 0);
    const arrivingPackets = sum((gate) => gate.arrivingPacketsPerSecond);
    return {
      from: link.from.id,
      to: link.to.id,
      load: (8 * sum((gate) => gate.arrivingBytesPerSecond)) / link.bitsPerSecond,
      utilisation: Math.min(1, (8 * sum((gate) => gate.acceptedBytesPerSecond)) / link.bitsPerSecond),
      queuePackets: sum((gate) => gate.waitingBytes / gate.packetBytes),
      lossRatio:
        arrivingPackets > 0 ? Math.max(0, 1 - sum((gate) => gate.acceptedPacketsPerSecond) / arrivingPackets) : 0,
    };
  }
}
