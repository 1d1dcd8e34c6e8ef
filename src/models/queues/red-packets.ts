import type { RedAdaptation, RedSettings } from "./red.js";
import { lengthOf, limitOf } from "./buffer.js";
import { markIfCapable } from "./discipline.js";
import { PacketFifo } from "./packet-fifo.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import {
  adaptiveIncrease,
  adaptiveTarget,
  curveOf,
  type RedCurve,
  redProbability,
  spacedProbability,
} from "./red-curves.js";

type Verdict = "accept" | "drop-early" | "overflow";

export class RedPackets<Packet extends QueuedPacket> implements PacketQueue<Packet> {
  private readonly waiting = new PacketFifo<Packet>();
  private settings: RedSettings;
  private curve: RedCurve;
  private average = 0;
  private lengthAtArrival = 0;
  private probability = 0;
  private maxProbability: number;
  /** In bytes or packets, as the drops are spaced; negative while the queue is too short to drop early. */
  private sinceDrop = -1;
  /** Negative while the link is busy. */
  private idleSinceSeconds = 0;
  private adaptedSeconds = 0;
  /** ns-2 starts as if from above, so the first arrival counts as a crossing. */
  private side: "below" | "between" | "above" = "above";

  constructor(private readonly context: PacketQueueContext<Packet>) {
    this.settings = context.link.queue.settings as RedSettings;
    this.curve = curveOf(this.settings);
    this.maxProbability = this.settings.maxProbability;
  }

  enqueue(packet: Packet): void {
    const settings = this.context.link.queue.settings as RedSettings;
    if (settings !== this.settings) this.adopt(settings);
    const length = lengthOf(settings, this.waiting);
    this.observe(length);
    let verdict = this.judge(packet, length);
    if (length >= limitOf(settings)) verdict = "overflow";
    if (verdict === "drop-early") return this.context.drop(packet, true);
    this.waiting.push(packet);
    if (verdict === "accept") return;
    this.sinceDrop = Math.min(this.sinceDrop, 0);
    this.context.drop(this.waiting.removeAt(this.victimPosition()), false);
  }

  dequeue(): Packet | undefined {
    const packet = this.waiting.shift();
    this.idleSinceSeconds = packet === undefined ? this.context.clock.nowSeconds : -1;
    return packet;
  }

  wentIdle(seconds: number): void {
    this.idleSinceSeconds = seconds;
  }

  variable(name: string): number | undefined {
    if (name === "ave_") return this.average;
    if (name === "curq_") return this.lengthAtArrival;
    if (name === "prob1_") return this.probability;
    return name === "cur_max_p_" ? this.maxProbability : undefined;
  }

  private adopt(settings: RedSettings): void {
    if (settings.maxProbability !== this.settings.maxProbability) this.maxProbability = settings.maxProbability;
    this.settings = settings;
    this.curve = curveOf(settings);
  }

  /** An idle spell counts as the arrivals, all finding the queue empty, that the link could have sent in it. */
  private observe(length: number): void {
    const { averagingWeight, meanPacketBytes, adaptation } = this.settings;
    if (this.idleSinceSeconds >= 0) {
      const packetsPerSecond = this.context.link.bitsPerSecond / (8 * meanPacketBytes);
      const missed = Math.floor(packetsPerSecond * (this.context.clock.nowSeconds - this.idleSinceSeconds));
      if (missed > 0 && this.average > 0) this.average *= (1 - averagingWeight) ** missed;
      this.idleSinceSeconds = -1;
    }
    this.average = this.average * (1 - averagingWeight) + averagingWeight * length;
    this.lengthAtArrival = length;
    if (adaptation?.rule === "floyd") this.adaptAtIntervals(adaptation);
    else if (adaptation !== undefined) this.adaptAtCrossings(adaptation);
  }

  private judge(packet: Packet, length: number): Verdict {
    const { settings, curve, average } = this;
    if (average < curve.minThreshold || length <= 1) {
      this.sinceDrop = -1;
      return "accept";
    }
    const isPastCurve = average >= (curve.isGentle ? 2 : 1) * curve.maxThreshold;
    if (isPastCurve && settings.markProbabilityLimit === Infinity) return "overflow";
    const step = settings.scalesByPacketSize ? packet.bytes : 1;
    if (this.sinceDrop < 0) {
      this.sinceDrop = step;
      return "accept";
    }
    this.sinceDrop += step;
    this.probability = redProbability(curve, average, this.maxProbability);
    const unit = settings.scalesByPacketSize ? settings.meanPacketBytes : 1;
    const count = Math.floor(this.sinceDrop / unit);
    const chance = spacedProbability(this.probability, count, settings.waitsBetweenDrops, step / unit);
    if (this.context.random.uniform() > chance) return "accept";
    this.sinceDrop = 0;
    const mayMark = settings.marks && this.probability < settings.markProbabilityLimit;
    return mayMark && markIfCapable(this.context, packet) ? "accept" : "drop-early";
  }

  private victimPosition(): number {
    const { length } = this.waiting;
    // ns-2 spares the very first packet.
    if (this.settings.victim === "front") return Math.min(1, length - 1);
    return this.settings.victim === "random" ? this.context.random.integer() % length : length - 1;
  }

  private adaptAtIntervals(adaptation: RedAdaptation): void {
    const { nowSeconds } = this.context.clock;
    if (nowSeconds <= this.adaptedSeconds + adaptation.intervalSeconds) return;
    const before = this.maxProbability;
    if (this.average < adaptiveTarget(this.curve, "low") && before > adaptation.lowestProbability) {
      this.maxProbability *= adaptation.decreaseFactor;
    } else if (this.average > adaptiveTarget(this.curve, "high") && before < adaptation.highestProbability) {
      this.maxProbability += adaptiveIncrease(adaptation, before);
    }
    if (this.maxProbability !== before) this.adaptedSeconds = nowSeconds;
  }

  private adaptAtCrossings(adaptation: RedAdaptation): void {
    const { minThreshold, maxThreshold } = this.curve;
    const side = this.average < minThreshold ? "below" : this.average > maxThreshold ? "above" : "between";
    if (side === this.side) return;
    this.side = side;
    if (side === "below") this.maxProbability /= adaptation.increase;
    if (side === "above") this.maxProbability *= adaptation.decreaseFactor;
  }
}
