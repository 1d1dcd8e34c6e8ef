import { retransmissionTimeoutSeconds } from "../../../../models/tcp/index.js";
import type { TcpSender, TcpState } from "../../../../network/agents.js";

const FREE_BACKOFF = 64;
/** Beyond this back-off the mean is no longer believed. */
const DOUBTING_BACKOFF = 8;

/** Jacobson's estimator (1988), in whole ticks of the sender's clock and with his fixed-point arithmetic. */
export class RoundTripEstimator {
  /** The timeout before bounds and back-off. */
  estimateSeconds = 0;
  private meanEighths = 0;
  private deviationQuarters = 0;

  constructor(
    private readonly agent: TcpSender,
    private readonly owner: { readonly state: TcpState },
  ) {
    this.adoptState();
  }

  /** Goes on from the values that the sender's state holds. */
  adoptState(): void {
    const { smoothedRoundTripSeconds, roundTripDeviationSeconds } = this.owner.state;
    const { tickSeconds, initialRtoSeconds } = this.agent.settings;
    this.meanEighths = Math.round((8 * smoothedRoundTripSeconds) / tickSeconds);
    this.deviationQuarters = Math.round((4 * roundTripDeviationSeconds) / tickSeconds);
    this.estimateSeconds = this.meanEighths > 0 ? this.estimateTicks() * tickSeconds : initialRtoSeconds;
  }

  timeoutSeconds(): number {
    return retransmissionTimeoutSeconds(this.agent.settings, this.estimateSeconds, this.owner.state.backoff);
  }

  /** A timestamp is rounded to ticks; otherwise the sender counts the ticks that have passed. */
  sample(nowSeconds: number, sentSeconds: number): void {
    const { tickSeconds, usesTimestamps } = this.agent.settings;
    const seconds = nowSeconds - sentSeconds;
    const measuredTicks = usesTimestamps
      ? seconds / tickSeconds + 0.5
      : (seconds + ((nowSeconds - seconds + this.agent.tickPhase * tickSeconds) % tickSeconds)) / tickSeconds;
    const { state } = this.owner;
    state.roundTripSeconds = Math.trunc(measuredTicks) * tickSeconds;
    const ticks = Math.max(1, Math.trunc(measuredTicks));
    state.roundTripSeconds = ticks * tickSeconds;
    if (this.meanEighths === 0) {
      this.setMean(8 * ticks);
      this.setDeviation(2 * ticks);
    } else {
      const error = ticks - (this.meanEighths >> 3);
      this.setMean(Math.max(1, this.meanEighths + error));
      const rise = Math.abs(error) - (this.deviationQuarters >> 2);
      // Linux does not let a sudden fall of the round trip lengthen the timeout.
      const isDamped = this.agent.settings.variant === "linux" && error < 0 && rise > 0;
      this.setDeviation(Math.max(1, this.deviationQuarters + (isDamped ? rise >> 3 : rise)));
    }
    this.estimateSeconds = this.estimateTicks() * tickSeconds;
  }

  backOff(): void {
    const { state } = this.owner;
    const { maxRtoSeconds, rfc793 } = this.agent.settings;
    if (rfc793?.backsOff === false) return;
    if (state.backoff < FREE_BACKOFF || (!rfc793 && this.timeoutSeconds() < maxRtoSeconds)) state.backoff *= 2;
    if (state.backoff <= DOUBTING_BACKOFF) return;
    this.setDeviation(this.deviationQuarters + (this.meanEighths >> 3));
    this.setMean(0);
  }

  /** The mean and four deviations; in RFC 793, twice the mean. */
  private estimateTicks(): number {
    if (this.agent.settings.rfc793?.usesDeviation === false) return this.meanEighths >> 2;
    return (this.meanEighths >> 3) + this.deviationQuarters;
  }

  private setMean(eighths: number): void {
    this.meanEighths = eighths;
    this.owner.state.smoothedRoundTripSeconds = (eighths / 8) * this.agent.settings.tickSeconds;
  }

  private setDeviation(quarters: number): void {
    this.deviationQuarters = quarters;
    this.owner.state.roundTripDeviationSeconds = (quarters / 4) * this.agent.settings.tickSeconds;
  }
}
