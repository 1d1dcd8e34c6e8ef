import type { FluidQueueLaw } from "../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../models/queues/index.js";
import { SimulationError } from "../../network/errors.js";
import type { QueueSettings } from "../../network/queue.js";
import type { Link } from "../../network/topology.js";
import { type RestCurve, restCurveOf } from "./rest-curve.js";

/** What links of one bandwidth and queue have in common. */
export class Discipline {
  readonly law: FluidQueueLaw;
  readonly curve: RestCurve;
  readonly state: Float64Array;
  readonly dropsFront: boolean;
  private readonly refusals = new Map<number, boolean>();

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

  /** Whether its buffer is too small for a single packet of this size. */
  refusesAll(packetBytes: number): boolean {
    const { law, state } = this;
    let refuses = this.refusals.get(packetBytes);
    if (refuses === undefined) {
      const load = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes };
      const losesAll = law.scheduler ? !law.scheduler.holdsBack : law.earlyRatio(state, 0, load, packetBytes) === 1;
      this.refusals.set(packetBytes, (refuses = law.capacityBytes(packetBytes) <= 0 && losesAll));
    }
    return refuses;
  }
}

function refusedName(settings: QueueSettings): string | undefined {
  if (settings.kind === "diffserv") return "dsRED";
  if (settings.kind === "xcp") return "XCP";
  if (settings.kind === "red" && settings.adaptation?.rule === "feng") return "Feng's adaptive RED";
  const hasRed = settings.kind === "cbq" && settings.classes.some(({ queue }) => queue?.kind === "red");
  return hasRed ? "RED in a CBQ class" : undefined;
}
