import type { DiffServSettings, DropPrecedence, PhysicalQueueSettings } from "../../../network/queue-diffserv.js";
import type { RandomStream } from "../../../network/random-stream.js";
import { PacketFifo } from "../packet-fifo.js";
import type { QueuedPacket } from "../packet-queue.js";
import { countsTowards } from "./behaviour.js";

type Verdict = "accept" | "early" | "late" | "full";

/** Beyond this many steps an idle average is decayed in one. */
const LONGEST_STEPWISE_DECAY = 10_000;

/** The RED state of one drop precedence. */
class VirtualQueue {
  length = 0;
  average = 0;
  sinceDrop = 0;
  /** Negative while it is busy. */
  idleSinceSeconds = 0;

  /** ns-2 keeps this average in single precision, and its drops follow the rounding. */
  decay(weight: number, steps: number): void {
    if (steps > LONGEST_STEPWISE_DECAY) this.average = Math.fround(this.average * (1 - weight) ** steps);
    else
      for (let step = 0; step < steps && this.average > 0; step++)
        this.average = Math.fround(this.average * (1 - weight));
  }

  judge({ minThreshold, maxThreshold, maxProbability }: DropPrecedence, random: RandomStream): Verdict {
    if (this.average <= minThreshold) {
      this.sinceDrop = -1;
      return "accept";
    }
    if (this.average <= maxThreshold) {
      const probability = (maxProbability * (this.average - minThreshold)) / (maxThreshold - minThreshold);
      if (random.uniform() > probability / (1 - ++this.sinceDrop * probability)) return "accept";
    }
    this.sinceDrop = 0;
    return this.average <= maxThreshold ? "early" : "late";
  }
}

/** One FIFO of a DiffServ link, with a virtual RED queue for each drop precedence. */
export class PhysicalQueue<Packet extends QueuedPacket> {
  readonly waiting = new PacketFifo<Packet>();
  private readonly virtualQueues: VirtualQueue[] = [];

  constructor(private readonly index: number) {}

  virtual(precedence: number): VirtualQueue {
    return (this.virtualQueues[precedence] ??= new VirtualQueue());
  }

  judge(
    link: DiffServSettings,
    precedence: number,
    nowSeconds: number,
    packetsPerSecond: number,
    random: RandomStream,
  ): Verdict {
    const settings = link.queues[this.index];
    const own = settings.precedences[precedence];
    if (this.waiting.length >= link.limitPackets) return "full";
    if (settings.mode === "DROP") return this.virtual(precedence).length >= own.minThreshold ? "full" : "accept";
    const count = settings.precedences.length;
    for (let other = 0; other < count; other++) {
      if (!countsTowards(settings.mode, precedence, other)) continue;
      if (settings.mode === "WRED" && other > 0) this.virtual(other).average = this.virtual(0).average;
      else this.updateAverage(settings, other, nowSeconds, packetsPerSecond);
    }
    return this.virtual(precedence).judge(own, random);
  }

  add(settings: PhysicalQueueSettings, precedence: number, packet: Packet): void {
    this.waiting.push(packet);
    this.virtual(precedence).length++;
    for (let other = 0; other < settings.precedences.length; other++) {
      if (countsTowards(settings.mode, precedence, other)) this.virtual(other).idleSinceSeconds = -1;
    }
  }

  /** Notes that a packet of this precedence has left. */
  departed(settings: PhysicalQueueSettings, precedence: number, nowSeconds: number): void {
    if (--this.virtual(precedence).length > 0) return;
    if (settings.mode !== "RIO-C") {
      this.virtual(settings.mode === "WRED" ? 0 : precedence).idleSinceSeconds = nowSeconds;
      return;
    }
    for (let other = 0; other < settings.precedences.length && this.virtual(other).length === 0; other++) {
      if (other >= precedence) this.virtual(other).idleSinceSeconds = nowSeconds;
    }
  }

  private updateAverage(
    settings: PhysicalQueueSettings,
    precedence: number,
    nowSeconds: number,
    packetsPerSecond: number,
  ): void {
    const queue = this.virtual(precedence);
    const weight = settings.precedences[precedence].averagingWeight;
    const missed =
      queue.idleSinceSeconds < 0 ? 0 : Math.floor(packetsPerSecond * (nowSeconds - queue.idleSinceSeconds));
    queue.decay(weight, missed + 1);
    if (settings.mode === "WRED") {
      queue.average = Math.fround(queue.average + weight * this.waiting.length);
      return;
    }
    settings.precedences.forEach(({ averagingWeight }, other) => {
      if (!countsTowards(settings.mode, other, precedence)) return;
      queue.average = Math.fround(queue.average + averagingWeight * this.virtual(other).length);
    });
  }
}
