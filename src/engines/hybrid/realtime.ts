import { type Clock, Timer } from "../../network/clock.js";
import type { WallClock } from "../options.js";

/** The run meets the wall clock this often, and misses a deadline by being later than this. */
const TICK_SECONDS = 0.01;
const TICKS_PER_REVIEW = 25;
/** The shares of wall time spent working between which the number of packet flows is left alone. */
const BUSY_SHARE = 0.85;
const IDLE_SHARE = 0.4;
const GROWTH_FACTOR = 1.3;
const STRONGEST_CUT_FACTOR = 0.1;

/** Paces a run by the wall clock. */
export class RealtimePacer {
  deadlines = 0;
  missedDeadlines = 0;
  private worstLagSeconds = 0;
  private startWallSeconds = 0;
  private startSeconds = 0;
  private wakeWallSeconds = 0;
  private workedSeconds = 0;
  private readonly timer = new Timer(() => this.tick());

  constructor(
    private readonly clock: Clock,
    private readonly wall: WallClock,
    /** Asked to scale the work by a factor, if it can. */
    private readonly rescale: (factor: number) => void,
  ) {}

  start(): void {
    this.startWallSeconds = this.wakeWallSeconds = this.wall.nowSeconds();
    this.startSeconds = this.clock.nowSeconds;
    this.schedule();
  }

  closingNote(): string {
    const worst = this.missedDeadlines > 0 ? `, the worst by ${Math.round(this.worstLagSeconds * 1000)} ms` : "";
    return `--realtime missed ${this.missedDeadlines} of ${this.deadlines} deadlines${worst}`;
  }

  private schedule(): void {
    this.clock.watchAt(this.timer, this.startSeconds + (this.deadlines + 1) * TICK_SECONDS);
  }

  private tick(): void {
    const wallSeconds = this.wall.nowSeconds();
    this.workedSeconds += wallSeconds - this.wakeWallSeconds;
    const lagSeconds = wallSeconds - this.startWallSeconds - ++this.deadlines * TICK_SECONDS;
    if (lagSeconds > TICK_SECONDS) this.missedDeadlines++;
    this.worstLagSeconds = Math.max(this.worstLagSeconds, lagSeconds);
    if (lagSeconds < 0) this.wall.sleep(-lagSeconds);
    this.wakeWallSeconds = this.wall.nowSeconds();
    this.clock.poll();
    if (this.deadlines % TICKS_PER_REVIEW === 0) this.review(lagSeconds > TICK_SECONDS);
    this.schedule();
  }

  private review(isBehind: boolean): void {
    const busyShare = this.workedSeconds / (TICKS_PER_REVIEW * TICK_SECONDS);
    this.workedSeconds = 0;
    const aimedShare = (BUSY_SHARE + IDLE_SHARE) / 2;
    if (busyShare > BUSY_SHARE) this.rescale(Math.max(STRONGEST_CUT_FACTOR, aimedShare / busyShare));
    else if (busyShare < IDLE_SHARE && !isBehind) this.rescale(GROWTH_FACTOR);
  }
}
