// The leaky bucket, ns-2's TBF (Milidrag, Kesidis and Devetsikiotis, section 2.2): a shaper, or with no buffer a policer.
import { Timer } from "../../../network/clock.js";
import { bandwidth, bool, inert, int } from "../../../network/declarations.js";
import { boundedRate, type Discipline, shared } from "../discipline.js";
import type { LaneLoad, LaneOutcome } from "../fluid-queue-law.js";
import { FifoPackets, PacketFifo } from "../packet-fifo.js";
import type { QueuedPacket } from "../packet-queue.js";
import { Scheduler } from "./scheduler.js";

/** A shaper, or with a limit of 0 a policer. */
export interface TokenBucketSettings {
  readonly kind: "token-bucket";
  readonly bitsPerSecond: number;
  readonly depthBits: number;
  readonly limitPackets: number;
}

/** How far the fluid may run ahead of the token rate. The first packet of a burst is not ahead of it. */
export function burstBytes(settings: TokenBucketSettings, packetBytes: number): number {
  return Math.max(0, settings.depthBits / 8 - packetBytes);
}

/** A shaper whose bucket is smaller than a packet loses the tokens that overflow while the packet waits. */
export function sustainedBytesPerSecond(settings: TokenBucketSettings, packetBytes: number): number {
  const lostBytes = Math.max(0, packetBytes - settings.depthBits / 8);
  if (lostBytes === 0) return settings.bitsPerSecond / 8;
  return settings.limitPackets > 0 ? (settings.bitsPerSecond / 8) * (packetBytes / (packetBytes + lostBytes)) : 0;
}

class TokenBucketPackets<Packet extends QueuedPacket> extends FifoPackets<Packet, TokenBucketSettings> {
  private readonly released = new PacketFifo<Packet>();
  private readonly timer = new Timer(() => this.releaseFirst());
  private tokenBits = Infinity;
  private filledSeconds = 0;

  enqueue(packet: Packet): void {
    const { waiting } = this;
    if (waiting.length === 0) {
      this.fill();
      if (this.tokenBits >= 8 * packet.bytes) return this.release(packet);
    }
    if (waiting.length >= this.settings.limitPackets) return this.context.drop(packet, false);
    waiting.push(packet);
    if (waiting.length === 1) this.awaitTokens();
  }

  dequeue(): Packet | undefined {
    return this.released.shift();
  }

  private fill(): void {
    const { nowSeconds } = this.context.clock;
    const { depthBits, bitsPerSecond } = this.settings;
    this.tokenBits = Math.min(depthBits, this.tokenBits + (nowSeconds - this.filledSeconds) * bitsPerSecond);
    this.filledSeconds = nowSeconds;
  }

  private release(packet: Packet): void {
    this.tokenBits -= 8 * packet.bytes;
    this.released.push(packet);
  }

  private awaitTokens(): void {
    const { first } = this.waiting;
    if (first === undefined) return;
    const seconds = (8 * first.bytes - this.tokenBits) / this.settings.bitsPerSecond;
    if (seconds < Infinity) this.context.clock.scheduleIn(this.timer, Math.max(0, seconds));
  }

  private releaseFirst(): void {
    this.fill();
    this.release(this.waiting.shift() as Packet);
    this.context.wake();
    this.awaitTokens();
  }
}

/** One lane. The state is the tokens missing from a full bucket, in bytes. */
class TokenBucketScheduler extends Scheduler {
  override readonly holdsBack = true;
  override readonly stateCount = 1;

  constructor(
    private readonly settings: TokenBucketSettings,
    bytesPerSecond: number,
  ) {
    super(bytesPerSecond);
  }

  laneOf(): number {
    return 0;
  }

  override initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    state[at] = 0;
    tolerances[at] = Math.max(1000, this.settings.depthBits / 8);
  }

  laneCapacityBytes(load: LaneLoad, index: number): number {
    return this.loneCapacityBytes(load.packetBytes[index]);
  }

  override serve(state: Float64Array, at: number, load: LaneLoad, rates: Float64Array, fastestPerSecond: number): void {
    if (rates.length === 0) return;
    const packetBytes = load.packetBytes[0];
    const savedBytes = Math.max(0, burstBytes(this.settings, packetBytes) - state[at]);
    rates[0] = Math.min(rates[0], sustainedBytesPerSecond(this.settings, packetBytes) + savedBytes * fastestPerSecond);
  }

  override derive(
    state: Float64Array,
    rates: Float64Array,
    at: number,
    _load: LaneLoad,
    outcome: LaneOutcome,
    fastestPerSecond: number,
  ): void {
    const served = outcome.servedBytesPerSecond.length > 0 ? outcome.servedBytesPerSecond[0] : 0;
    rates[at] = boundedRate(served - this.settings.bitsPerSecond / 8, state[at], Infinity, fastestPerSecond);
  }

  protected loneCapacityBytes(packetBytes: number): number {
    return Math.max(0, this.settings.limitPackets) * packetBytes;
  }
}

export const tokenBucket: Discipline<TokenBucketSettings> = {
  kind: "token-bucket",
  declaration: {
    name: "TBF",
    variables: { rate_: bandwidth("64k"), bucket_: int(1024), qlen_: int(0), debug_: inert(bool()) },
    settingsOf: shared((values) => ({
      kind: "token-bucket",
      bitsPerSecond: Math.max(0, values.number("rate_")),
      depthBits: Math.max(0, values.number("bucket_")),
      limitPackets: values.number("qlen_"),
    })),
  },
  Packets: TokenBucketPackets,
  fluid: (settings, bytesPerSecond) => new TokenBucketScheduler(settings, bytesPerSecond).asLaw(),
};
