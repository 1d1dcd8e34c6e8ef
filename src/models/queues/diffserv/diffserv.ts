// DiffServ's edge and core queues, ns-2's dsRED. Their variables are "pkts", "drops" and "edrops" with a code point,
// "average" and "length" with a queue and a precedence, and "tokens" with a policy's index.
import type { DiffServSettings } from "../../../network/queue-diffserv.js";
import type { Discipline } from "../discipline.js";
import type { FlowLabel, LaneLoad, LaneOutcome } from "../fluid-queue-law.js";
import { shareFairly } from "../schedulers/fair-share.js";
import { Scheduler } from "../schedulers/scheduler.js";
import { behaviourOf, policyOfFlow } from "./behaviour.js";
import { DiffServPackets } from "./diffserv-packets.js";
import { FluidPhysicalQueue } from "./fluid-physical-queue.js";
import { COLOUR_COUNT, FluidMeter, initialiseMeter, METER_STATE_COUNT } from "./meters.js";

const COUNTERS = ["pkts", "drops", "edrops"];
/** Counters steer nothing, so they should not set the step. */
const COUNTER_TOLERANCE = 1e4;

/** The traffic of one policy. It waits in the physical queue of its green code point. */
interface Aggregate {
  /** Undefined for traffic that no edge has coloured. */
  readonly meter: FluidMeter | undefined;
  readonly queue: FluidPhysicalQueue;
  readonly colours: { readonly queue: FluidPhysicalQueue; readonly precedence: number; readonly counters: number }[];
  readonly shares: Float64Array;
  admittedShare: number;
}

/**
 * A lane is a policy. Fluid carries no code points, so a core meters each policy's traffic again, which gives the
 * edge's colours as long as little is lost in between. The state is the meters, the queues and the counters.
 */
class DiffServScheduler extends Scheduler {
  /** Its meters and counters must run even where nothing queues. */
  override readonly holdsBack = true;
  override readonly stateCount: number;
  private readonly queues: FluidPhysicalQueue[] = [];
  /** By lane; the last is for traffic with no policy. */
  private readonly aggregates: Aggregate[];
  private readonly countersByCodePoint = new Map<number, number>();
  private readonly queueRates: Float64Array;
  private readonly queueWeights: Float64Array;

  constructor(
    private readonly settings: DiffServSettings,
    bytesPerSecond: number,
  ) {
    super(bytesPerSecond);
    let offset = settings.policies.length * METER_STATE_COUNT;
    for (const queueSettings of settings.queues) {
      const queue = new FluidPhysicalQueue(queueSettings, settings, offset);
      this.queues.push(queue);
      offset += queue.stateCount;
    }
    for (const codePoint of new Set([0, ...settings.policies.flatMap((policy) => policy.codePoints)])) {
      this.countersByCodePoint.set(codePoint, offset);
      offset += COUNTERS.length;
    }
    this.stateCount = offset;
    this.aggregates = settings.policies.map((policy) => this.aggregateOf(policy.codePoints, new FluidMeter(policy)));
    this.aggregates.push(this.aggregateOf([0, 0, 0], undefined));
    this.queueRates = new Float64Array(this.queues.length);
    this.queueWeights = new Float64Array(this.queues.length);
  }

  override get idlesLink(): boolean {
    return false;
  }

  laneOf(flow: FlowLabel): number {
    const index = policyOfFlow(this.settings, flow);
    return index < 0 ? this.settings.policies.length : index;
  }

  fifoOf(lane: number): number {
    return this.queues.indexOf(this.aggregates[lane].queue);
  }

  override initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    state.fill(0, at, at + this.stateCount);
    tolerances.fill(COUNTER_TOLERANCE, at, at + this.stateCount);
    this.settings.policies.forEach((policy, index) => initialiseMeter(policy, state, at + index * METER_STATE_COUNT));
    for (const { offset, stateCount } of this.queues) tolerances.fill(1, at + offset, at + offset + stateCount);
  }

  override observe(state: Float64Array, at: number, load: LaneLoad, fastestPerSecond: number): void {
    for (const queue of this.queues) queue.begin(state, at);
    for (let i = 0; i < load.lanes.length; i++) {
      const aggregate = this.aggregates[load.lanes[i]];
      const { shares, colours } = aggregate;
      aggregate.meter?.measure(
        state,
        at + load.lanes[i] * METER_STATE_COUNT,
        load.arrivingBytesPerSecond[i],
        fastestPerSecond,
      );
      const arrivingPerSecond = load.arrivingBytesPerSecond[i] / load.packetBytes[i];
      const waitingPackets = load.waitingBytes[i] / load.packetBytes[i];
      let admittedShare = 0;
      for (let colour = 0; colour < COLOUR_COUNT; colour++) admittedShare += admitted(aggregate, colour);
      aggregate.admittedShare = Math.min(1, admittedShare);
      aggregate.queue.waitingPackets += waitingPackets;
      aggregate.queue.admittedPerSecond += arrivingPerSecond * admittedShare;
      // What waits is taken to have the colours of what is being admitted.
      for (let colour = 0; colour < COLOUR_COUNT; colour++) {
        const { queue, precedence } = colours[colour];
        queue.arrivingPerSecond[precedence] += arrivingPerSecond * shares[colour];
        queue.lengths[precedence] +=
          waitingPackets * (admittedShare > 0 ? admitted(aggregate, colour) / admittedShare : shares[colour]);
      }
    }
  }

  override earlyRatio(_state: Float64Array, _at: number, load: LaneLoad, index: number): number {
    return 1 - this.aggregates[load.lanes[index]].admittedShare;
  }

  /** Lanes share their queue's service in proportion to what they hold, as they would in a FIFO. */
  override serve(_state: Float64Array, _at: number, load: LaneLoad, rates: Float64Array): void {
    for (let i = 0; i < rates.length; i++) {
      const { queue } = this.aggregates[load.lanes[i]];
      queue.wantedBytesPerSecond += rates[i];
      queue.wantedPerSecond += rates[i] / load.packetBytes[i];
    }
    if (this.settings.service === "PRI") this.serveByPriority();
    else this.serveInTurns();
    for (let i = 0; i < rates.length; i++) {
      const { queue } = this.aggregates[load.lanes[i]];
      if (rates[i] > 0) rates[i] *= this.queueRates[this.queues.indexOf(queue)] / queue.wantedBytesPerSecond;
    }
  }

  /** A full queue comes to hold its lanes in the proportions in which they arrive. */
  laneCapacityBytes(load: LaneLoad, index: number): number {
    const { queue, admittedShare } = this.aggregates[load.lanes[index]];
    const { limitPackets } = this.settings;
    const packetBytes = load.packetBytes[index];
    const admittedBytes = load.arrivingBytesPerSecond[index] * admittedShare;
    const proportional = admittedBytes > 0 ? (limitPackets * admittedBytes) / queue.admittedPerSecond : 0;
    return Math.max(proportional, load.waitingBytes[index] + (limitPackets - queue.waitingPackets) * packetBytes);
  }

  override derive(
    state: Float64Array,
    rates: Float64Array,
    at: number,
    load: LaneLoad,
    outcome: LaneOutcome,
    fastestPerSecond: number,
  ): void {
    rates.fill(0, at, at + this.stateCount);
    let idleBytesPerSecond = this.bytesPerSecond;
    for (let i = 0; i < load.lanes.length; i++) {
      const aggregate = this.aggregates[load.lanes[i]];
      if (aggregate.meter) rates.set(aggregate.meter.stateRates, at + load.lanes[i] * METER_STATE_COUNT);
      idleBytesPerSecond -= outcome.servedBytesPerSecond[i];
      const keptShare = aggregate.admittedShare > 0 ? (1 - outcome.dropRatio[i]) / aggregate.admittedShare : 1;
      for (let colour = 0; colour < COLOUR_COUNT; colour++) {
        const { queue, precedence, counters } = aggregate.colours[colour];
        const perSecond = (load.arrivingBytesPerSecond[i] / load.packetBytes[i]) * aggregate.shares[colour];
        // A packet that finds the queue full is not offered to RED.
        const early = queue.earlyRatios[precedence] * keptShare;
        rates[at + counters] += perSecond;
        rates[at + counters + 1] += perSecond * (1 - keptShare * (1 - queue.lateRatios[precedence]));
        rates[at + counters + 2] += perSecond * early;
      }
    }
    const { meanPacketBytes } = this.settings;
    const idlePacketsPerSecond = meanPacketBytes > 0 ? Math.max(0, idleBytesPerSecond) / meanPacketBytes : 0;
    for (const queue of this.queues) queue.derive(state, rates, at, idlePacketsPerSecond, fastestPerSecond);
  }

  override variable(name: string, state: Float64Array, at: number): number | undefined {
    const [kind, ...numbers] = name.split(" ");
    const [first, second] = numbers.map(Number);
    if (kind === "average" || kind === "length") {
      return Math.max(0, state[at + this.queues[first].offset + 2 * second + (kind === "length" ? 1 : 0)]);
    }
    if (kind === "tokens") return Math.max(0, state[at + first * METER_STATE_COUNT]);
    const counters = this.countersByCodePoint.get(first);
    return counters === undefined || !COUNTERS.includes(kind)
      ? undefined
      : state[at + counters + COUNTERS.indexOf(kind)];
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return Math.max(0, this.settings.limitPackets) * packetBytes;
  }

  private aggregateOf(codePoints: readonly number[], meter: FluidMeter | undefined): Aggregate {
    const colours = codePoints.map((codePoint) => {
      const { queue, precedence } = behaviourOf(this.settings, codePoint);
      return { queue: this.queues[queue], precedence, counters: this.countersByCodePoint.get(codePoint) as number };
    });
    return {
      meter,
      queue: colours[0].queue,
      colours,
      shares: meter?.shares ?? Float64Array.of(1, 0, 0),
      admittedShare: 1,
    };
  }

  /** Turns are counted in packets, so a queue of larger packets gets more bytes. */
  private serveInTurns(): void {
    const isWeighted = this.settings.service !== "RR";
    for (let i = 0; i < this.queues.length; i++) {
      const { wantedBytesPerSecond, wantedPerSecond, settings } = this.queues[i];
      this.queueRates[i] = wantedBytesPerSecond;
      this.queueWeights[i] =
        wantedPerSecond > 0
          ? ((isWeighted ? Math.max(1, settings.weight) : 1) * wantedBytesPerSecond) / wantedPerSecond
          : 0;
    }
    shareFairly(this.queueRates, this.queueWeights, this.bytesPerSecond);
  }

  /** First each queue up to its rate, and then beyond it. */
  private serveByPriority(): void {
    let left = this.bytesPerSecond;
    this.queueRates.fill(0);
    for (let pass = 0; pass < 2; pass++) {
      for (let i = 0; i < this.queues.length; i++) {
        const { wantedBytesPerSecond, settings } = this.queues[i];
        const limit = pass === 0 && settings.maxBytesPerSecond > 0 ? settings.maxBytesPerSecond : Infinity;
        const granted = Math.min(wantedBytesPerSecond - this.queueRates[i], limit, left);
        this.queueRates[i] += granted;
        left -= granted;
      }
    }
  }
}

/** The share of an aggregate's arrivals that have this colour and pass RED. */
function admitted(aggregate: Aggregate, colour: number): number {
  const { queue, precedence } = aggregate.colours[colour];
  return aggregate.shares[colour] * (1 - queue.earlyRatios[precedence] - queue.lateRatios[precedence]);
}

export const diffServ: Discipline<DiffServSettings> = {
  kind: "diffserv",
  Packets: DiffServPackets,
  fluid: (settings, bytesPerSecond) => new DiffServScheduler(settings, bytesPerSecond).asLaw(),
};
