// The adaptive virtual queue, ns-2's Vq: what would overflow a slower copy of the link is dropped or marked.
import { bool, int, real } from "../../network/declarations.js";
import { bufferOf, type BufferSettings, bytesBelowLimit, fluidLength, inPackets, lengthOf, limitOf } from "./buffer.js";
import { boundedRate, type Discipline, markIfCapable, ramp } from "./discipline.js";
import type { FluidQueueLaw, QueueLoad } from "./fluid-queue-law.js";
import { markingApproximation, markingOf, type MarkOnlySettings } from "./mark-only.js";
import { FifoPackets } from "./packet-fifo.js";
import type { QueuedPacket } from "./packet-queue.js";

export interface VirtualQueueSettings extends BufferSettings, MarkOnlySettings {
  readonly kind: "virtual-queue";
  readonly initialCapacityShare: number;
  readonly bufferShare: number;
  readonly targetUtilisation: number;
  readonly dropsFront: boolean;
  readonly marksFront: boolean;
}

const ADAPTATION_PER_SECOND = 0.15;

/** In the buffer's unit per second. */
function capacityOf(settings: VirtualQueueSettings, bytesPerSecond: number): number {
  return settings.countsBytes ? bytesPerSecond : bytesPerSecond / settings.meanPacketBytes;
}

/** The change of the virtual capacity over a time in which so much was accepted. */
function adaptation(settings: VirtualQueueSettings, capacity: number, seconds: number, accepted: number): number {
  return ADAPTATION_PER_SECOND * (settings.targetUtilisation * capacity * seconds - accepted);
}

class VirtualQueuePackets<Packet extends QueuedPacket> extends FifoPackets<Packet, VirtualQueueSettings> {
  private virtualLength = 0;
  private virtualCapacity = 0;
  /** Negative before the first arrival. */
  private drainedSeconds = -1;
  private adaptedSeconds = 0;

  enqueue(packet: Packet): void {
    const { context, settings, waiting } = this;
    const { nowSeconds } = context.clock;
    const capacity = capacityOf(settings, context.link.bitsPerSecond / 8);
    if (this.drainedSeconds < 0) {
      this.virtualCapacity = capacity * settings.initialCapacityShare;
      this.drainedSeconds = this.adaptedSeconds = nowSeconds;
    }
    this.virtualLength = Math.max(0, this.virtualLength - this.virtualCapacity * (nowSeconds - this.drainedSeconds));
    this.drainedSeconds = nowSeconds;

    const size = settings.countsBytes ? packet.bytes : 1;
    const overflows = this.virtualLength + size > settings.bufferShare * limitOf(settings);
    waiting.push(packet);
    if (!overflows) this.virtualLength += size;
    else if (settings.marks) markIfCapable(context, settings.marksFront ? (waiting.first as Packet) : packet);
    else return this.dropOne();

    const change = adaptation(settings, capacity, nowSeconds - this.adaptedSeconds, size);
    this.virtualCapacity = Math.max(0, Math.min(capacity, this.virtualCapacity + change));
    this.adaptedSeconds = nowSeconds;
    if (lengthOf(settings, waiting) > limitOf(settings)) this.dropOne();
    context.link.queue.watcher?.();
  }

  dequeue(): Packet | undefined {
    const packet = this.waiting.shift();
    this.context.link.queue.watcher?.();
    return packet;
  }

  variable(name: string): number | undefined {
    return name === "curq_" ? lengthOf(this.settings, this.waiting) : undefined;
  }

  private dropOne(): void {
    this.context.drop(this.waiting.removeAt(this.settings.dropsFront ? 0 : this.waiting.length - 1), false);
  }
}

/** The virtual queue's overflow sets in over this share of its limit. */
const OVERFLOW_WIDTH = 0.1;

/** The state is the virtual queue's length, and how far its capacity has moved as a share of the link's. */
class VirtualQueueLaw implements FluidQueueLaw {
  readonly stateCount = 2;
  private readonly capacity: number;
  private readonly virtualLimit: number;
  private readonly overflowWidth: number;

  constructor(
    private readonly settings: VirtualQueueSettings,
    bytesPerSecond: number,
  ) {
    this.capacity = capacityOf(settings, bytesPerSecond);
    this.virtualLimit = settings.bufferShare * limitOf(settings);
    this.overflowWidth = Math.max(OVERFLOW_WIDTH * this.virtualLimit, 1 / inPackets(settings, 1));
  }

  initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    state.fill(0, at, at + 2);
    tolerances[at] = 1 / inPackets(this.settings, 1);
    tolerances[at + 1] = 0.1;
  }

  capacityBytes(packetBytes: number): number {
    const { settings } = this;
    return settings.countsBytes
      ? bytesBelowLimit(settings, packetBytes)
      : Math.max(0, settings.limitPackets) * packetBytes;
  }

  earlyRatio(state: Float64Array, at: number): number {
    if (this.settings.limitPackets <= 0) return 1;
    return this.settings.marks && !this.settings.meetsEcn ? 0 : this.overflowRatio(state[at]);
  }

  markShare(): number {
    return this.settings.marks && this.settings.limitPackets > 0 ? 1 : 0;
  }

  derive(state: Float64Array, rates: Float64Array, at: number, load: QueueLoad, fastestPerSecond: number): void {
    const { settings, capacity } = this;
    const { arrivingBytesPerSecond } = load;
    const arriving =
      settings.countsBytes || arrivingBytesPerSecond <= 0
        ? arrivingBytesPerSecond
        : arrivingBytesPerSecond / load.packetBytes;
    const entering = arriving * (1 - this.overflowRatio(state[at]));
    const capacityShare = settings.initialCapacityShare + state[at + 1];
    // The overflow relaxes at arriving / width, and is slowed where that would be stiff.
    const slowing = Math.min(1, (fastestPerSecond * this.overflowWidth) / (arriving - entering + Number.MIN_VALUE));
    rates[at] = boundedRate(slowing * (entering - capacityShare * capacity), state[at], Infinity, fastestPerSecond);

    const hasBegun = (arriving > 0 || state[at + 1] !== 0) && capacity > 0;
    const drift = hasBegun ? adaptation(settings, capacity, 1, settings.marks ? arriving : entering) / capacity : 0;
    rates[at + 1] = boundedRate(drift, capacityShare, 1, fastestPerSecond);
  }

  variable(name: string, _state: Float64Array, _at: number, load: QueueLoad): number | undefined {
    return name === "curq_" ? fluidLength(this.settings, load) : undefined;
  }

  /** It sets in a little inside the limit, where whole packets begin not to fit. */
  private overflowRatio(virtualLength: number): number {
    if (this.virtualLimit <= 0) return 1;
    return ramp((virtualLength - this.virtualLimit) / this.overflowWidth + 0.25);
  }
}

export const virtualQueue: Discipline<VirtualQueueSettings> = {
  kind: "virtual-queue",
  declaration: {
    name: "Queue/Vq",
    superclass: "Queue",
    variables: {
      ecnlim_: real(0.8),
      buflim_: real("1.0"),
      gamma_: real(0.98),
      mean_pktsize_: int(1000),
      queue_in_bytes_: bool(true),
      markpkts_: bool(false),
      markfront_: bool(0),
      drop_front_: bool(0),
    },
    state: { curq_: int(0) },
    traceable: ["curq_"],
    settingsOf: (values, surroundings) => ({
      kind: "virtual-queue",
      ...bufferOf(values),
      ...markingOf(values, surroundings),
      initialCapacityShare: values.number("ecnlim_"),
      bufferShare: values.number("buflim_"),
      targetUtilisation: values.number("gamma_"),
      dropsFront: values.flag("drop_front_"),
      marksFront: values.flag("markfront_"),
    }),
  },
  Packets: VirtualQueuePackets,
  fluid: (settings, bytesPerSecond) => new VirtualQueueLaw(settings, bytesPerSecond),
  approximationOf: markingApproximation,
};
