import { type Clock, Timer } from "../../network/clock.js";
import type { LinkCounters } from "../../network/link-control.js";
import type { Link } from "../../network/topology.js";

const TICK_SECONDS = 0.01;
/** A packet counts as departed when its transmission begins. */
const LEAD_BYTES = 1500;
/** By then the fluid has heard of the last packet. */
const LINGER_SECONDS = 0.2;
const NEGLIGIBLE_BYTES = 1e-3;

/**
 * A busy link's counters, held to its bandwidth. The fluid hears of packets late, and a flow that leaves the fluid takes
 * what it has in flight along at once. What the two engines together send too early counts when the link has room.
 */
export class PacedCounters {
  private readonly timer = new Timer(() => this.tick());
  /** Undefined while the link keeps up. Only the timer and the engines move it, so reads change nothing. */
  private last: LinkCounters | undefined = undefined;
  private lastSeconds = 0;
  private allowedBytes = 0;
  private wantedSeconds = 0;

  constructor(
    private readonly link: Link,
    private readonly clock: Clock,
    private readonly readSum: () => Readonly<LinkCounters>,
    private readonly holdsPackets: () => boolean,
  ) {}

  /** Comes before anything that may make the sum run ahead. */
  engage(): void {
    this.wantedSeconds = this.clock.nowSeconds;
    if (!this.last) this.note({ ...this.readSum() }, Infinity);
  }

  read(): Readonly<LinkCounters> {
    const sum = this.readSum();
    return this.last ? this.pace(sum, this.last) : sum;
  }

  private get mostBytes(): number {
    return this.allowedBytes + ((this.clock.nowSeconds - this.lastSeconds) * this.link.bitsPerSecond) / 8;
  }

  private pace(sum: Readonly<LinkCounters>, last: Readonly<LinkCounters>): LinkCounters {
    const paced = { ...sum };
    const [dueBytes, roomBytes] = [sum.departedBytes - last.departedBytes, this.mostBytes - last.departedBytes];
    const share = dueBytes > roomBytes ? roomBytes / dueBytes : 1;
    for (const unit of ["Packets", "Bytes"] as const) {
      const [arrived, departed, dropped] = [`arrived${unit}`, `departed${unit}`, `dropped${unit}`] as const;
      paced[departed] = last[departed] + share * Math.max(0, sum[departed] - last[departed]);
      paced[dropped] = Math.max(last[dropped], sum[dropped]);
      // What is put off has not arrived either, unless it has been counted as waiting.
      const balance = sum[arrived] + paced[departed] - sum[departed] + paced[dropped] - sum[dropped];
      paced[arrived] = Math.max(last[arrived], balance);
      paced[`waiting${unit}`] += paced[arrived] - balance;
    }
    return paced;
  }

  private tick(): void {
    const sum = this.readSum();
    const paced = this.pace(sum, this.last as LinkCounters);
    const isBehind = sum.departedBytes - paced.departedBytes > NEGLIGIBLE_BYTES && this.link.bitsPerSecond > 0;
    const { nowSeconds } = this.clock;
    if (isBehind || this.holdsPackets()) this.wantedSeconds = nowSeconds;
    if (nowSeconds < this.wantedSeconds + LINGER_SECONDS) this.note(paced, this.mostBytes);
    else this.last = undefined;
  }

  private note(counters: LinkCounters, mostBytes: number): void {
    this.last = counters;
    this.lastSeconds = this.clock.nowSeconds;
    this.allowedBytes = Math.min(mostBytes, counters.departedBytes + LEAD_BYTES);
    this.clock.watchAt(this.timer, this.lastSeconds + TICK_SECONDS);
  }
}
