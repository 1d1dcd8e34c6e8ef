import type { TcpSettings } from "../../../network/agents.js";
import type { Checkpoint } from "../checkpoint.js";
import { RetransmissionTimer } from "./retransmission-timer.js";
import { CongestionWindow } from "./window.js";

/** Takes consecutive segments that leave evenly between two times. */
export interface SegmentOutlet {
  send(segment: number, count: number, firstSeconds: number, lastSeconds: number, isResent: boolean): void;
}

/**
 * The ACK clock: sent = acknowledged + window. Everything happens in runs between two times, and what a run lets out
 * is spread over it. Counts are of segments, the SYN included.
 */
export class SlidingWindow {
  /** Segments acknowledged, the next to send, the most ever sent, and what the application has offered. */
  acked = 0;
  next = 0;
  highest = 0;
  offered = 0;
  readonly timer: RetransmissionTimer;
  readonly window: CongestionWindow;

  protected firstSeconds = 0.5;
  protected lastSeconds = 0.5;
  /** Places in the window that duplicate ACKs have shown to be free. */
  protected inflationPackets = 0;

  constructor(
    public settings: TcpSettings,
    private readonly outlet: SegmentOutlet,
  ) {
    this.timer = new RetransmissionTimer(settings);
    this.window = new CongestionWindow(settings, this.timer);
  }

  /** How many more segments the window lets out. Negative while it is over-full after a cut. */
  get room(): number {
    return (
      this.acked + Math.min(Math.floor(this.window.packets) + this.inflationPackets, this.limitPackets) - this.next
    );
  }

  get available(): number {
    return Math.max(this.offered, this.highest) - this.next;
  }

  configure(settings: TcpSettings): void {
    this.settings = this.timer.settings = settings;
    this.window.configure(settings);
  }

  /** Sets the times of the run that the next call deals with. */
  during(firstSeconds: number, lastSeconds: number): this {
    this.firstSeconds = firstSeconds;
    this.lastSeconds = lastSeconds;
    return this;
  }

  /** Sends what the window and the application allow. */
  fillWindow(mostPackets = Infinity): void {
    this.sendNext(Math.min(this.room, this.available, mostPackets));
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keep(this);
    checkpoint.keep(this.timer);
    this.window.saveTo(checkpoint);
  }

  protected get limitPackets(): number {
    return Math.floor(this.settings.windowLimitPackets);
  }

  protected sendNext(packets: number): void {
    if (!(packets > 0)) return;
    const { firstSeconds, lastSeconds, timer } = this;
    if (this.acked === this.highest || timer.dueSeconds === Infinity) timer.restart(firstSeconds);
    const gapSeconds = packets > 1 ? (lastSeconds - firstSeconds) / (packets - 1) : 0;
    const again = Math.min(packets, this.highest - this.next);
    if (again > 0 && this.settings.rfc793?.timesResentPackets) timer.timeFrom(this.next + again - 1, firstSeconds);
    if (again > 0) this.emit(this.next, again, firstSeconds, firstSeconds + (again - 1) * gapSeconds, true);
    if (packets > again) {
      const newSeconds = firstSeconds + again * gapSeconds;
      timer.sentNew(this.highest, newSeconds);
      this.emit(this.highest, packets - again, newSeconds, lastSeconds, false);
      this.highest += packets - again;
    }
    this.next += packets;
  }

  protected resend(segment: number): void {
    this.emit(segment, 1, this.lastSeconds, this.lastSeconds, segment < this.highest);
    this.highest = Math.max(this.highest, segment + 1);
  }

  protected emit(segment: number, count: number, firstSeconds: number, lastSeconds: number, isResent: boolean): void {
    this.outlet.send(segment, count, firstSeconds, lastSeconds, isResent);
  }

  protected moveLeftEdge(segments: number): void {
    this.acked = segments;
    this.next = Math.max(this.next, segments);
  }

  /** Karn's rule: once something is resent, the timed segment tells nothing. */
  protected restartTimerAfterLoss(): void {
    this.timer.stopTiming();
    this.timer.restart(this.lastSeconds);
  }

  /** Sends again from the first segment that is not acknowledged. */
  protected goBack(): void {
    this.next = this.acked;
    this.restartTimerAfterLoss();
  }
}
