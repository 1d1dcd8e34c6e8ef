import type { TcpSettings } from "../../../network/agents.js";
import { retransmissionTimeoutSeconds } from "../../tcp/index.js";
import { estimateTicks, nextDeviationQuarters, nextMeanEighths } from "../../tcp/jacobson.js";

const MOST_BACKOFF = 1 << 16;

/** Times one segment in each round trip, and says when the sender gives up waiting. */
export class RetransmissionTimer {
  dueSeconds = Infinity;
  /** The segment being timed, or Infinity. */
  timedSegment = Infinity;
  /** All 0 until a round trip has been measured. */
  latestSeconds = 0;
  smoothedSeconds = 0;
  /** The extremes of the smoothed value. */
  shortestSeconds = 0;
  longestSeconds = 0;
  /** The latest sample that spans no repair, and the extremes of those. */
  sampleSeconds = 0;
  shortestSampleSeconds = Infinity;
  longestSampleSeconds = 0;
  sampleCount = 0;

  tickPhase = 0.5;
  /** A round trip that spans a repair says nothing about the queue, so it counts only for the timeout. */
  isRepairing = false;

  private timedSinceSeconds = 0;
  private backoff = 1;
  private estimateSeconds = 0;
  private smoothedEighths = 0;
  private deviationQuarters = 0;

  constructor(public settings: TcpSettings) {}

  get timeoutSeconds(): number {
    const { settings } = this;
    return retransmissionTimeoutSeconds(settings, this.estimateSeconds || settings.initialRtoSeconds, this.backoff);
  }

  restart(nowSeconds: number): void {
    this.dueSeconds = nowSeconds + this.timeoutSeconds;
  }

  backOff(): void {
    if (this.settings.rfc793?.backsOff === false) return;
    this.backoff = Math.min(MOST_BACKOFF, 2 * this.backoff);
  }

  endBackoff(): void {
    this.backoff = 1;
  }

  sentNew(segment: number, nowSeconds: number): void {
    if (this.timedSegment === Infinity) this.timeFrom(segment, nowSeconds);
  }

  timeFrom(segment: number, nowSeconds: number): void {
    this.timedSegment = segment;
    this.timedSinceSeconds = nowSeconds;
  }

  /** Lets an ACK past the timed segment end the back-off, and measure nothing. */
  endBackoffWithoutSample(segments: number): void {
    if (segments <= this.timedSegment) return;
    this.stopTiming();
    this.endBackoff();
  }

  stopTiming(): void {
    this.timedSegment = Infinity;
  }

  acknowledged(segments: number, nowSeconds: number): void {
    if (segments <= this.timedSegment) return;
    this.stopTiming();
    this.sample(this.timedSinceSeconds, nowSeconds);
  }

  sample(sentSeconds: number, nowSeconds: number): void {
    const seconds = nowSeconds - sentSeconds;
    this.endBackoff();
    if (seconds > 0) this.latestSeconds = seconds;
    if (seconds > 0 && !this.isRepairing) {
      this.sampleCount++;
      this.sampleSeconds = seconds;
      this.shortestSampleSeconds = Math.min(this.shortestSampleSeconds, seconds);
      this.longestSampleSeconds = Math.max(this.longestSampleSeconds, seconds);
    }
    const tickSeconds = Math.max(this.settings.tickSeconds, 1e-9);
    const ticks = Math.max(
      1,
      Math.floor(nowSeconds / tickSeconds + this.tickPhase) - Math.floor(sentSeconds / tickSeconds + this.tickPhase),
    );
    this.deviationQuarters = nextDeviationQuarters(this.deviationQuarters, this.smoothedEighths, ticks, false);
    this.smoothedEighths = nextMeanEighths(this.smoothedEighths, ticks);
    this.estimateSeconds = estimateTicks(this.settings, this.smoothedEighths, this.deviationQuarters) * tickSeconds;
    if (this.isRepairing) return;
    this.smoothedSeconds += (ticks * tickSeconds - this.smoothedSeconds) / (this.smoothedSeconds > 0 ? 8 : 1);
    this.shortestSeconds = Math.min(this.shortestSeconds || Infinity, this.smoothedSeconds);
    this.longestSeconds = Math.max(this.longestSeconds, this.smoothedSeconds);
  }
}
