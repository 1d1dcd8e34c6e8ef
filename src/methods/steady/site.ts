import type { FluidScheduler, LaneLoad } from "../../models/queues/fluid-queue-law.js";
import type { SteadyLink } from "../../network/steady-state.js";
import type { Link } from "../../network/topology.js";
import * as cell from "./board.js";
import type { Discipline } from "./discipline.js";
import { Gate } from "./gate.js";

/** A link, with a gate for each lane in use. */
export class Site {
  readonly gates: Gate[] = [];
  private readonly lanes: number[] = [];

  constructor(
    private readonly link: Link,
    readonly discipline: Discipline,
    private readonly board: cell.Board,
  ) {}

  gateOf(lane: number): Gate {
    const index = this.lanes.indexOf(lane);
    if (index >= 0) return this.gates[index];
    const gate = new Gate(this.board.gateCount++, this.board.cells, this.discipline);
    gate.serveAt((this.link.bitsPerSecond / 8) * this.discipline.curve.utilisation);
    this.board.mixes.push({ flows: 0, rounds: 0, squares: 0 });
    this.lanes.push(lane);
    this.gates.push(gate);
    return gate;
  }

  /** Gives each gate its service and buffer for the traffic as it is now. */
  share(): void {
    const { gates } = this;
    const { law } = this.discipline;
    for (const gate of gates) gate.measureTraffic();
    if (law.scheduler) this.schedule(law.scheduler);
    else gates[0].bufferBytes = law.capacityBytes(gates[0].packetBytes);
  }

  result(): SteadyLink {
    const { link } = this;
    let arrivingBytes = 0,
      arrivingPackets = 0,
      acceptedBytes = 0,
      acceptedPackets = 0,
      queuePackets = 0;
    for (const gate of this.gates) {
      arrivingBytes += gate.read(cell.ARRIVING_BYTES);
      arrivingPackets += gate.read(cell.ARRIVING_PACKETS);
      acceptedBytes += gate.read(cell.ACCEPTED_BYTES);
      acceptedPackets += gate.read(cell.ACCEPTED_PACKETS);
      queuePackets += gate.waitingBytes / gate.packetBytes;
    }
    return {
      from: link.from.id,
      to: link.to.id,
      load: (8 * arrivingBytes) / link.bitsPerSecond,
      utilisation: Math.min(1, (8 * acceptedBytes) / link.bitsPerSecond),
      queuePackets,
      lossRatio: arrivingPackets > 0 ? Math.max(0, 1 - acceptedPackets / arrivingPackets) : 0,
    };
  }

  private schedule(scheduler: FluidScheduler): void {
    const { gates } = this;
    const { state } = this.discipline;
    const bytesPerSecond = this.link.bitsPerSecond / 8;
    const load: LaneLoad = {
      lanes: this.lanes,
      arrivingBytesPerSecond: Float64Array.from(gates, (gate) => gate.arrivingBytesPerSecond),
      waitingBytes: Float64Array.from(gates, (gate) => gate.waitingBytes),
      packetBytes: Float64Array.from(gates, (gate) => gate.packetBytes),
    };
    // A lane with a queue takes all that it is given.
    const rates = load.arrivingBytesPerSecond.map((rate, i) =>
      gates[i].read(cell.PRESSURE) > 0 ? bytesPerSecond : Math.min(rate, bytesPerSecond),
    );
    scheduler.observe(state, 0, load, 0);
    scheduler.serve(state, 0, load, rates, 0);
    for (const [i, gate] of gates.entries()) {
      gate.serveAt(rates[i]);
      gate.allowBuffer(scheduler.laneCapacityBytes(load, i));
    }
  }
}
