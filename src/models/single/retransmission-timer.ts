import type { TcpSettings } from "../../network/agents.js";
import { retransmissionTimeoutSeconds } from "../tcp/retransmission-timeout.js";

const MOST_BACKOFF = 2 ** 16;

/** RFC 6298. The sender's clock goes in ticks, so the deviation stays above a quarter of one. */
export class RetransmissionTimer {
  dueSeconds = Infinity;
  /** 0 until a round trip has been measured. */
  smoothedSeconds = -0;
  private deviationSeconds = -0;
  private backoff = 1;

  constructor(private readonly settings: TcpSettings) {}

  get timeoutSeconds(): number {
    const { settings, smoothedSeconds } = this;
    const spreadSeconds = Math.max(settings.tickSeconds, 4 * this.deviationSeconds);
    const estimateSeconds = smoothedSeconds > 0 ? smoothedSeconds + spreadSeconds : settings.initialRtoSeconds;
    return retransmissionTimeoutSeconds(settings, estimateSeconds, this.backoff);
  }

  sample(seconds: number): void {
    const error = seconds - this.smoothedSeconds;
    const isFirst = this.smoothedSeconds === 0;
    this.deviationSeconds += isFirst ? seconds / 2 : (Math.abs(error) - this.deviationSeconds) / 4;
    this.smoothedSeconds += isFirst ? seconds : error / 8;
    this.backoff = 1;
  }

  /** Takes this for a round trip that has long been steady. */
  settleAt(seconds: number): void {
    this.smoothedSeconds = seconds;
    this.deviationSeconds = seconds / 8;
  }

  restart(nowSeconds: number): void {
    this.dueSeconds = nowSeconds + this.timeoutSeconds;
  }

  backOff(): void {
    this.backoff = Math.min(MOST_BACKOFF, 2 * this.backoff);
  }
}
