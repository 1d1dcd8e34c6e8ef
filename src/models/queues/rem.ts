// Random Exponential Marking, as in ns-2: a price follows the excess of arrivals and of backlog.
import { bool, int, positive, real, traced } from "../../network/declarations.js";
import {
  admitsNothing,
  bufferOf,
  type BufferSettings,
  bytesBelowLimit,
  fluidLength,
  inPackets,
  lengthOf,
  wouldReachLimit,
} from "./buffer.js";
import { boundedRate, type Discipline, markIfCapable } from "./discipline.js";
import type { FluidQueueLaw, QueueLoad } from "./fluid-queue-law.js";
import { markingApproximation, markingOf, type MarkOnlySettings } from "./mark-only.js";
import { FifoPackets } from "./packet-fifo.js";
import type { QueuedPacket } from "./packet-queue.js";
import { Ticker } from "./ticker.js";

export interface RemSettings extends BufferSettings, MarkOnlySettings {
  readonly kind: "rem";
  readonly targetPackets: number;
  readonly priceGain: number;
  /** The probability is 1 - base^-price. */
  readonly base: number;
  readonly arrivalWeight: number;
  readonly intervalSeconds: number;
}

const BACKLOG_WEIGHT = 0.1;

/** The change of the price over one interval in which `arrivedPackets` came. */
function priceChange(
  settings: RemSettings,
  arrivedPackets: number,
  waitingPackets: number,
  bytesPerSecond: number,
): number {
  const sendablePackets = settings.intervalSeconds * (bytesPerSecond / settings.meanPacketBytes);
  return (
    settings.priceGain * (arrivedPackets + BACKLOG_WEIGHT * (waitingPackets - settings.targetPackets) - sendablePackets)
  );
}

function probabilityAt(settings: RemSettings, price: number): number {
  return price > 0 ? Math.max(0, 1 - settings.base ** -price) : 0;
}

function chanceFor(settings: RemSettings, price: number, packetBytes: number): number {
  const probability = probabilityAt(settings, price);
  return settings.countsBytes ? Math.min(1, (probability * packetBytes) / settings.meanPacketBytes) : probability;
}

class RemPackets<Packet extends QueuedPacket> extends FifoPackets<Packet, RemSettings> {
  private readonly ticker = new Ticker(this.settings.intervalSeconds, () => this.reprice());
  private price = 0;
  /** In this interval, in the buffer's unit. */
  private arrived = 0;
  private meanArrivedPackets = 0;
  private markedPackets = 0;

  enqueue(packet: Packet): void {
    const { context, settings } = this;
    this.ticker.catchUp(context.clock.nowSeconds);
    this.arrived += settings.countsBytes ? packet.bytes : 1;
    if (wouldReachLimit(settings, this.waiting, packet.bytes)) return context.drop(packet, false);
    if (!settings.marks && context.random.uniform() <= chanceFor(settings, this.price, packet.bytes)) {
      return context.drop(packet, false);
    }
    this.waiting.push(packet);
    context.link.queue.watcher?.();
  }

  /** Marks are given on departure. */
  dequeue(): Packet | undefined {
    const { context, settings } = this;
    this.ticker.catchUp(context.clock.nowSeconds);
    const packet = this.waiting.shift();
    if (settings.marks) {
      const draw = context.random.uniform();
      if (packet && draw <= chanceFor(settings, this.price, packet.bytes) && markIfCapable(context, packet)) {
        this.markedPackets++;
      }
    }
    context.link.queue.watcher?.();
    return packet;
  }

  variable(name: string): number | undefined {
    this.ticker.catchUp(this.context.clock.nowSeconds);
    if (name === "curq_") return lengthOf(this.settings, this.waiting);
    if (name === "prob_") return probabilityAt(this.settings, this.price);
    return name === "pmark_" ? this.markedPackets : undefined;
  }

  private reprice(): number {
    const { settings } = this;
    const weight = settings.arrivalWeight;
    this.meanArrivedPackets = (1 - weight) * this.meanArrivedPackets + weight * inPackets(settings, this.arrived);
    this.arrived = 0;
    const waitingPackets = Math.floor(inPackets(settings, lengthOf(settings, this.waiting)));
    const change = priceChange(settings, this.meanArrivedPackets, waitingPackets, this.context.link.bitsPerSecond / 8);
    this.price = Math.max(0, this.price + change);
    return settings.intervalSeconds;
  }
}

/** The state is the price and, if arrivals are smoothed, their mean in an interval. */
class RemLaw implements FluidQueueLaw {
  readonly stateCount: number;

  constructor(
    private readonly settings: RemSettings,
    private readonly bytesPerSecond: number,
  ) {
    this.stateCount = settings.arrivalWeight < 1 ? 2 : 1;
  }

  initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    state.fill(0, at, at + this.stateCount);
    tolerances.fill(1, at, at + this.stateCount);
    if (this.settings.base > 1) tolerances[at] = 0.002 / Math.log(this.settings.base);
  }

  capacityBytes(packetBytes: number): number {
    return bytesBelowLimit(this.settings, packetBytes);
  }

  earlyRatio(state: Float64Array, at: number, _load: QueueLoad, packetBytes: number): number {
    const { settings } = this;
    if (admitsNothing(settings, packetBytes)) return 1;
    return settings.marks && !settings.meetsEcn ? 0 : chanceFor(settings, state[at], packetBytes);
  }

  markShare(_state: Float64Array, _at: number, load: QueueLoad): number {
    return this.settings.marks && !admitsNothing(this.settings, load.packetBytes) ? 1 : 0;
  }

  derive(state: Float64Array, rates: Float64Array, at: number, load: QueueLoad, fastestPerSecond: number): void {
    const { settings } = this;
    const arrivedBytes = load.arrivingBytesPerSecond * settings.intervalSeconds;
    let arrivedPackets =
      arrivedBytes > 0 ? arrivedBytes / (settings.countsBytes ? settings.meanPacketBytes : load.packetBytes) : 0;
    if (this.stateCount > 1) {
      const perSecond = Math.min(fastestPerSecond, -Math.log1p(-settings.arrivalWeight) / settings.intervalSeconds);
      rates[at + 1] = perSecond * (arrivedPackets - state[at + 1]);
      arrivedPackets = state[at + 1];
    }
    const change = priceChange(
      settings,
      arrivedPackets,
      inPackets(settings, fluidLength(settings, load)),
      this.bytesPerSecond,
    );
    rates[at] = boundedRate(change / settings.intervalSeconds, state[at], Infinity, fastestPerSecond);
  }

  variable(name: string, state: Float64Array, at: number, load: QueueLoad): number | undefined {
    if (name === "curq_") return fluidLength(this.settings, load);
    return name === "prob_" ? probabilityAt(this.settings, state[at]) : undefined;
  }
}

export const rem: Discipline<RemSettings> = {
  kind: "rem",
  declaration: {
    name: "Queue/REM",
    superclass: "Queue",
    variables: {
      gamma_: real(0.001),
      phi_: real(1.001),
      inw_: real(1),
      pbo_: real("20.0"),
      pupdtime_: real(0.002),
      mean_pktsize_: int(1000),
      qib_: bool(false),
      markpkts_: bool(false),
    },
    state: { prob_: traced("0.0"), curq_: int("0.0"), pmark_: real("0.0") },
    traceable: ["prob_", "curq_"],
    settingsOf: (values, surroundings) => ({
      kind: "rem",
      ...bufferOf(values, "qib_"),
      ...markingOf(values, surroundings),
      targetPackets: values.number("pbo_"),
      priceGain: values.number("gamma_"),
      base: positive(values, "phi_"),
      arrivalWeight: values.number("inw_"),
      intervalSeconds: positive(values, "pupdtime_"),
    }),
  },
  Packets: RemPackets,
  fluid: (settings, bytesPerSecond) => new RemLaw(settings, bytesPerSecond),
  approximationOf: markingApproximation,
};
