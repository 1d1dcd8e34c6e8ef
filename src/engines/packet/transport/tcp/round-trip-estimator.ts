import { retransmissionTimeoutSeconds } from "../../../../models/tcp/index.js";
import type { TcpSender, TcpState } from "../../../../network/agents.js";

const FREE_BACKOFF = 64;
/** Beyond this back-off the mean is no longer believed. */
const DOUBTING_BACKOFF = 8;

/**
 * Jacobson's estimator (1988) in his fixed-point arithmetic, kept in the state that a script reads. As a rule the mean
 * is in eighths of a tick and the deviation in quarters. A mean of 0 says that nothing has been measured.
 */
export class RoundTripEstimator {
  /** The timeout before bounds and back-off. */
  estimateSeconds = 0;
  private meanParts = 0;
  private deviationParts = 0;

  constructor(
    private readonly agent: TcpSender,
    private readonly owner: { readonly state: TcpState },
  ) {
    this.adoptState();
  }

  /** Goes on from the values that the sender's state holds. */
  adoptState(): void {
    const { smoothedRoundTripSeconds, roundTripDeviationSeconds } = this.owner.state;
    const { tickSeconds, initialRtoSeconds, options } = this.agent.settings;
    this.meanParts = Math.round((smoothedRoundTripSeconds * 2 ** options.meanBits) / tickSeconds);
    this.deviationParts = Math.round((roundTripDeviationSeconds * 2 ** options.deviationBits) / tickSeconds);
    const isMeasured = this.meanParts > 0 && smoothedRoundTripSeconds !== options.firstMeanSeconds;
    this.estimateSeconds = isMeasured ? this.measuredEstimateSeconds() : initialRtoSeconds;
  }

  timeoutSeconds(): number {
    return retransmissionTimeoutSeconds(this.agent.settings, this.estimateSeconds, this.owner.state.backoff);
  }

  /** A timestamp is rounded to ticks; otherwise the sender counts the ticks that have passed. */
  sample(nowSeconds: number, sentSeconds: number): void {
    const { tickSeconds, usesTimestamps, variant, options } = this.agent.settings;
    const seconds = nowSeconds - sentSeconds;
    const measuredTicks = usesTimestamps
      ? seconds / tickSeconds + 0.5
      : (seconds + ((nowSeconds - seconds + this.agent.tickPhase * tickSeconds) % tickSeconds)) / tickSeconds;
    const { state } = this.owner;
    // Traced variables show each write, so these are ns-2's writes in its order.
    state.roundTripSeconds = Math.trunc(measuredTicks) * tickSeconds;
    const ticks = Math.max(1, Math.trunc(measuredTicks));
    state.roundTripSeconds = ticks * tickSeconds;
    const { meanBits, deviationBits } = options;
    const error = ticks - (this.meanParts >> meanBits);
    const rise = Math.abs(error) - (this.deviationParts >> deviationBits);
    // Linux damps a sudden fall, so that it does not lengthen the timeout.
    const change = variant === "linux" && error < 0 && rise > 0 ? rise >> meanBits : rise;
    const isFirst = this.meanParts === 0;
    this.setMean(isFirst ? ticks << meanBits : Math.max(1, this.meanParts + error));
    this.setDeviation(isFirst ? ticks << (deviationBits - 1) : Math.max(1, this.deviationParts + change));
    this.estimateSeconds = this.measuredEstimateSeconds();
  }

  backOff(): void {
    const { state } = this.owner;
    const { maxRtoSeconds, rfc793, options } = this.agent.settings;
    if (rfc793?.backsOff === false) return;
    const isUnbounded = !rfc793 && options.boundsBeforeBackoff;
    if (state.backoff < FREE_BACKOFF || (isUnbounded && this.timeoutSeconds() < maxRtoSeconds)) state.backoff *= 2;
    if (state.backoff <= DOUBTING_BACKOFF) return;
    this.setDeviation(this.deviationParts + (this.meanParts >> options.meanBits));
    this.setMean(0);
  }

  /** The mean and four deviations; in RFC 793, twice the mean. */
  private measuredEstimateSeconds(): number {
    const { tickSeconds, rfc793, options } = this.agent.settings;
    const { meanBits, deviationBits, deviationWeightBits } = options;
    const { meanParts, deviationParts } = this;
    const marginParts =
      rfc793?.usesDeviation === false ? meanParts : deviationParts << (deviationWeightBits + meanBits - deviationBits);
    return ((meanParts + marginParts) >> meanBits) * tickSeconds;
  }

  private setMean(parts: number): void {
    const { tickSeconds, options } = this.agent.settings;
    this.meanParts = parts;
    this.owner.state.smoothedRoundTripSeconds = (parts / (1 << options.meanBits)) * tickSeconds;
  }

  private setDeviation(parts: number): void {
    const { tickSeconds, options } = this.agent.settings;
    this.deviationParts = parts;
    this.owner.state.roundTripDeviationSeconds = (parts / (1 << options.deviationBits)) * tickSeconds;
  }
}
