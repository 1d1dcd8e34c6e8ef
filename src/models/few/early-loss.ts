import type { RedSettings } from "../queues/red.js";
import type { QueueSettings } from "../../network/queue.js";
import { spacedProbability } from "../queues/red-curves.js";
import { uniformAt } from "./draws.js";

/** RED's hazard is taken as constant while its count moves by this share of the least gap between drops. */
const PROGRESS_PER_STEP = 0.2;
const MOST_HAZARD = 50;

/** Turns a drop law into whole lost packets: one is lost each time the integrated hazard passes a seeded threshold. */
export class EarlyLoss {
  private red: RedSettings | undefined = undefined;
  /** RED's `prob1_`, and its count of mean-sized packets since the last drop. */
  private probability = 0;
  private count = 0;
  private draws = 0;
  private hazardLeft = 0.5;

  constructor(private readonly key: number) {
    this.restart();
  }

  configure(settings: QueueSettings): void {
    this.red = settings.kind === "red" ? settings : undefined;
  }

  /** RED counts afresh whenever it has had no cause to drop. */
  observe(redProbability: number): void {
    this.probability = redProbability;
    if (redProbability === 0) this.count = 0;
  }

  /** How many packets surely pass before the next loss, if `ratio` of them are lost in the long run. */
  safePackets(ratio: number, bytes: number): number {
    if (!(ratio > 0)) return Infinity;
    if (!this.red || this.probability === 0) return this.hazardLeft / this.hazard(ratio, bytes, 0);
    const perPacket = this.probability * this.weight(bytes);
    const waiting = this.red.waitsBetweenDrops ? Math.max(0, 1 - this.count * this.probability) / perPacket : 0;
    if (waiting >= 2) return waiting;
    const packets = PROGRESS_PER_STEP / perPacket;
    return Math.min(packets, this.hazardLeft / this.hazard(ratio, bytes, packets));
  }

  /** Lets packets pass, and tells whether the last of them is hit. */
  hits(packets: number, ratio: number, bytes: number): boolean {
    if (!(ratio > 0)) return false;
    this.hazardLeft -= packets * this.hazard(ratio, bytes, (packets + 1) / 2);
    this.count += packets * this.weight(bytes);
    return this.hazardLeft <= 0;
  }

  restart(): void {
    this.count = 0;
    this.hazardLeft = -Math.log(uniformAt(this.key, this.draws++));
  }

  private weight(bytes: number): number {
    return this.red?.scalesByPacketSize ? bytes / this.red.meanPacketBytes : 1;
  }

  private hazard(ratio: number, bytes: number, packetsAhead: number): number {
    const { red, probability } = this;
    const weight = this.weight(bytes);
    const chance =
      red && probability > 0 && ratio < 1
        ? spacedProbability(probability, Math.floor(this.count + packetsAhead * weight), red.waitsBetweenDrops, weight)
        : ratio;
    return chance < 1 ? -Math.log1p(-chance) : MOST_HAZARD;
  }
}
