// The order in which a DiffServ link takes packets from its physical queues.
import type { DiffServSettings } from "../../../network/queue-diffserv.js";

/** Priority service measures each queue's rate over this time. */
const RATE_WINDOW_SECONDS = 1;

export class PacketService {
  private turn = 0;
  /** Packets that each queue may still send in this round. */
  private readonly credits: number[] = [];
  private readonly bytesPerSecond: number[] = [];
  private measuredSeconds = 0;

  constructor(private readonly isBusy: (queue: number) => boolean) {}

  /** The queue to send from, which is empty if all are. Asking moves the round on even then, as in ns-2. */
  choose(settings: DiffServSettings): number {
    const { queues, service } = settings;
    if (service === "PRI") return this.byPriority(settings);
    if (service === "WIRR") return this.interleaved(settings);
    const count = queues.length;
    const staysOn = service === "WRR" && this.credits[this.turn] > 0;
    if (!staysOn) this.moveOn(settings);
    for (let tried = 0; tried < count && !this.isBusy(this.turn); tried++) this.moveOn(settings);
    this.credits[this.turn]--;
    return this.turn;
  }

  sent(settings: DiffServSettings, queue: number, bytes: number, nowSeconds: number): void {
    if (settings.service !== "PRI") return;
    const seconds = nowSeconds - this.measuredSeconds + RATE_WINDOW_SECONDS;
    this.measuredSeconds = nowSeconds;
    for (let other = 0; other < settings.queues.length; other++) {
      const inWindow = (this.bytesPerSecond[other] ?? 0) * RATE_WINDOW_SECONDS + (other === queue ? bytes : 0);
      this.bytesPerSecond[other] = inWindow / seconds;
    }
  }

  private moveOn({ queues }: DiffServSettings): void {
    this.turn = (this.turn + 1) % queues.length;
    this.credits[this.turn] = queues[this.turn].weight;
  }

  /** One packet at a turn. A queue leaves the round when it is empty or has sent its weight. */
  private interleaved({ queues }: DiffServSettings): number {
    const { credits } = this;
    const count = queues.length;
    const isFirstRound = credits.length === 0;
    this.turn = (this.turn + 1) % count;
    for (let tried = 0; tried < count; tried++) {
      if (this.isBusy(this.turn) && (isFirstRound || credits[this.turn] > 0)) break;
      credits[this.turn] = 0;
      this.turn = (this.turn + 1) % count;
    }
    credits[this.turn]--;
    if (!credits.some((credit) => credit > 0)) queues.forEach(({ weight }, queue) => (credits[queue] = weight));
    // As in ns-2 this queue may be empty while one that has had its share is not. The link then waits for an arrival.
    return this.turn;
  }

  /** The first busy queue within its rate, or else the first busy one. */
  private byPriority({ queues }: DiffServSettings): number {
    const withinRate = queues.findIndex(({ maxBytesPerSecond }, queue) => {
      return this.isBusy(queue) && !(maxBytesPerSecond > 0 && this.bytesPerSecond[queue] > maxBytesPerSecond);
    });
    return withinRate >= 0
      ? withinRate
      : Math.max(
          0,
          queues.findIndex((_, queue) => this.isBusy(queue)),
        );
  }
}
