import { DropGap } from "./red-gaps.js";
import type { RedAdaptation, RedSettings } from "./red.js";
import { lengthOf, limitOf } from "./buffer.js";
import { markIfCapable } from "./discipline.js";
import { PacketFifo } from "./packet-fifo.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import { adaptiveIncrease, adaptiveTarget, curveOf, type RedCurve, redProbability } from "./red-curves.js";

export type Verdict = "accept" | "drop-early" | "overflow";

/** Under caution a queue is far below its average if it is below what this much idleness would leave of it. */
const CAUTION_SECONDS = 0.05;

export class RedPackets<Packet extends QueuedPacket> implements PacketQueue<Packet> {
  protected readonly waiting = new PacketFifo<Packet>();
  protected settings: RedSettings;
  private curve: RedCurve;
  protected average = 0;
  protected lengthAtArrival = 0;
  private probability = 0;
  private maxProbability: number;
  private readonly gap = new DropGap();
  /** The start of the last idle spell, which RIO reads after it has ended. */
  protected idleSinceSeconds = 0;
  protected isIdle = true;
  private adaptedSeconds = 0;
  /** ns-2 starts as if from above, so the first arrival counts as a crossing. */
  private side: "below" | "between" | "above" = "above";

  constructor(protected readonly context: PacketQueueContext<Packet>) {
    this.settings = context.link.queue.settings as RedSettings;
    this.curve = curveOf(this.settings);
    this.maxProbability = this.settings.maxProbability;
  }

  enqueue(packet: Packet): void {
    const settings = this.currentSettings();
    const length = lengthOf(settings, this.waiting);
    this.observe(length);
    this.gap.count(settings, packet.bytes);
    if (this.admit(packet, this.judge(packet, length)) && !settings.countsPastForcedDrops) this.gap.dropped();
  }

  dequeue(): Packet | undefined {
    const packet = this.waiting.shift();
    if (packet === undefined) this.wentIdle(this.context.clock.nowSeconds);
    else this.isIdle = false;
    return packet;
  }

  wentIdle(seconds: number): void {
    this.isIdle = true;
    this.idleSinceSeconds = seconds;
  }

  variable(name: string): number | undefined {
    if (name === "ave_") return this.average;
    if (name === "curq_") return this.lengthAtArrival;
    if (name === "prob1_") return this.probability;
    return name === "cur_max_p_" ? this.maxProbability : undefined;
  }

  protected currentSettings(): RedSettings {
    const settings = this.context.link.queue.settings as RedSettings;
    if (settings === this.settings) return settings;
    if (settings.maxProbability !== this.settings.maxProbability) this.maxProbability = settings.maxProbability;
    this.curve = curveOf(settings);
    return (this.settings = settings);
  }

  /** Carries out the verdict, or that of a full buffer. True if a drop was forced. */
  protected admit(packet: Packet, verdict: Verdict): boolean {
    const { settings, waiting } = this;
    this.lengthAtArrival = lengthOf(settings, waiting);
    this.context.link.queue.watcher?.();
    const isForced = verdict === "overflow" || this.lengthAtArrival >= limitOf(settings);
    if (isForced || verdict === "accept") waiting.push(packet);
    else this.drop(packet, true);
    if (isForced) this.drop(waiting.removeAt(this.victimPosition()), false);
    return isForced;
  }

  protected drop(packet: Packet, isEarly: boolean): void {
    this.context.drop(packet, isEarly);
  }

  /** An idle spell counts as the arrivals, all finding the queue empty, that the link could have sent in it. */
  protected averaged(average: number, length: number, wasIdle: boolean): number {
    const { averagingWeight } = this.settings;
    const missed = wasIdle
      ? Math.floor(this.packetsPerSecond() * (this.context.clock.nowSeconds - this.idleSinceSeconds))
      : 0;
    if (missed > 0 && average > 0) average *= (1 - averagingWeight) ** missed;
    return average * (1 - averagingWeight) + averagingWeight * length;
  }

  private packetsPerSecond(): number {
    return this.settings.idleSamplesPerSecond ?? this.context.link.bitsPerSecond / (8 * this.settings.meanPacketBytes);
  }

  protected observe(length: number): void {
    const { adaptation } = this.settings;
    this.average = this.averaged(this.average, length, this.isIdle);
    this.isIdle = false;
    if (adaptation?.rule === "floyd") this.adaptAtIntervals(adaptation);
    else if (adaptation !== undefined) this.adaptAtCrossings(adaptation);
  }

  private judge(packet: Packet, length: number): Verdict {
    const { settings, curve, average, gap } = this;
    if (average < curve.minThreshold || length <= 1) {
      this.gap.stop();
      return "accept";
    }
    const isPastCurve = average >= (curve.isGentle ? 2 : 1) * curve.maxThreshold;
    if (isPastCurve && settings.markProbabilityLimit === Infinity) return "overflow";
    if (gap.begins(settings, packet.bytes)) return "accept";
    this.probability = redProbability(curve, average, this.maxProbability);
    const isCautious = settings.caution === 1 || settings.caution === 2;
    const fullness = isCautious
      ? Math.min(1, length / (average * (1 - settings.averagingWeight) ** (this.packetsPerSecond() * CAUTION_SECONDS)))
      : 1;
    if (settings.caution === 1 && fullness < 1) return "accept";
    if (this.context.random.uniform() > fullness * gap.chance(settings, this.probability, packet.bytes))
      return "accept";
    gap.dropped();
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
