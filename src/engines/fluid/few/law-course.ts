import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Samples } from "../../../models/few/samples.js";
import type { FluidQueueLaw, QueueLoad } from "../../../models/queues/fluid-queue-law.js";
import { Integrator } from "../../../solver/integrator.js";
import type { CarrierContext } from "../carrier.js";

/** A stretch is lengthened or shortened so that a state moves by this many tolerances, plus a share of its size. */
const MOVE_TOLERANCES = 0.25;
const MOVE_SHARE = 0.02;

interface Sample {
  readonly seconds: number;
  readonly state: Float64Array;
}

/** The state of a queue's law over time. It is solved in stretches, each under the mean load that the queue saw. */
export class LawCourse {
  /** Replaced, never edited. */
  state: Float64Array;
  sinceSeconds: number;
  /** How long the present stretch may last. */
  stretchSeconds = 0.01;
  readonly load: QueueLoad = { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes: 1000 };

  private packets = 0;
  private bytes = 0;
  private seenBytes = 0;
  private readonly tolerances: Float64Array;
  private readonly samples: Samples<Sample>;
  private readonly solving = { fastestPerSecond: 1, integrator: undefined as Integrator | undefined };

  constructor(
    public law: FluidQueueLaw,
    private readonly context: CarrierContext,
    state: ArrayLike<number> | undefined,
  ) {
    this.state = new Float64Array(law.stateCount);
    this.tolerances = new Float64Array(law.stateCount);
    law.initialise(this.state, this.tolerances, 0);
    if (state?.length === law.stateCount) this.state.set(state);
    this.sinceSeconds = context.clock.nowSeconds;
    this.samples = new Samples({ seconds: this.sinceSeconds, state: this.state });
  }

  /** Counts arrivals, which found this many bytes waiting. */
  arrive(packets: number, bytes: number, waitingBytes: number): void {
    this.packets += packets;
    this.bytes += bytes;
    this.seenBytes += packets * waitingBytes;
  }

  /** Ends the stretch. `leastSeconds` and `mostSeconds` bound the next. */
  solveTo(timeSeconds: number, waitingBytes: number, leastSeconds: number, mostSeconds: number): void {
    const seconds = timeSeconds - this.sinceSeconds;
    if (!(seconds > 0) || this.law.stateCount === 0) return;
    const { load, packets, state: before } = this;
    if (packets > 0) load.packetBytes = Math.max(1, this.bytes / packets);
    load.waitingBytes = packets > 0 ? this.seenBytes / packets : waitingBytes;
    load.arrivingBytesPerSecond = this.bytes / seconds;
    this.state = this.integrate(seconds);
    this.packets = this.bytes = this.seenBytes = 0;
    this.sinceSeconds = timeSeconds;
    this.samples.add({ seconds: timeSeconds, state: this.state });

    let move = 0.5;
    for (let i = 0; i < before.length; i++) {
      const allowed = MOVE_TOLERANCES * this.tolerances[i] + MOVE_SHARE * Math.abs(before[i]);
      move = Math.max(move, Math.abs(this.state[i] - before[i]) / allowed);
    }
    const idealSeconds = Math.min(2 * this.stretchSeconds, Math.max(seconds, this.stretchSeconds) / move);
    this.stretchSeconds = Math.max(leastSeconds, Math.min(mostSeconds, idealSeconds));
  }

  stateAt(timeSeconds: number): Float64Array {
    const [before, after] = this.samples.around(timeSeconds);
    if (!after) return before.state;
    const share = Math.max(0, (timeSeconds - before.seconds) / (after.seconds - before.seconds));
    return before.state.map((value, i) => value + share * (after.state[i] - value));
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    if (this.law.stateCount === 0) return;
    this.samples.saveTo(checkpoint, nowSeconds);
    checkpoint.keep(this);
    checkpoint.keep(this.load);
  }

  /** The integrator keeps a time of its own, because a step of the carrier may be taken back and done again. */
  private integrate(seconds: number): Float64Array {
    const { statistics } = this.context;
    const integrator = (this.solving.integrator ??= this.createIntegrator());
    const { evaluations, rejected } = integrator.statistics;
    this.solving.fastestPerSecond = 1 / Math.min(seconds, 4 * this.stretchSeconds);
    integrator.truncate(integrator.time);
    integrator.state.set(this.state);
    for (const end = integrator.time + seconds; integrator.time < end;) integrator.step(end);
    statistics.evaluations += integrator.statistics.evaluations - evaluations;
    statistics.rejected += integrator.statistics.rejected - rejected;
    return integrator.state.slice(0, this.law.stateCount);
  }

  private createIntegrator(): Integrator {
    const { solver: method, tolerance, stepSeconds } = this.context.options;
    const derivative = (_: number, state: Float64Array, slope: Float64Array): void =>
      this.law.derive(state, slope, 0, this.load, this.solving.fastestPerSecond);
    const integrator = new Integrator({ derivative }, { method, tolerance, stepSeconds });
    integrator.longestDelaySeconds = 0;
    for (const scale of this.tolerances) integrator.grow(1, { absoluteTolerance: 50 * tolerance * scale });
    return integrator;
  }
}
