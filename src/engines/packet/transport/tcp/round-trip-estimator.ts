import { retransmissionTimeoutSeconds } from "../../../../models/tcp/index.js";
import { estimateTicks, nextDeviationQuarters, nextMeanEighths } from "../../../../models/tcp/jacobson.js";
import type { TcpSender, TcpState } from "../../../../network/agents.js";

const FREE_BACKOFF = 64;
/** Beyond this back-off the mean is no longer believed. */
const DOUBTING_BACKOFF = 8;

/** Keeps Jacobson's estimate, in whole ticks of the sender's clock, in the state that a script reads. */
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
    this.estimateSeconds = this.meanEighths > 0 ? this.measuredEstimateSeconds() : initialRtoSeconds;
  }

  timeoutSeconds(): number {
    return retransmissionTimeoutSeconds(this.agent.settings, this.estimateSeconds, this.owner.state.backoff);
  }

  /** A timestamp is rounded to ticks; otherwise the sender counts the ticks that have passed. */
  sample(nowSeconds: number, sentSeconds: number): void {
    const { tickSeconds, usesTimestamps, variant } = this.agent.settings;
    const seconds = nowSeconds - sentSeconds;
    const measuredTicks = usesTimestamps
      ? seconds / tickSeconds + 0.5
      : (seconds + ((nowSeconds - seconds + this.agent.tickPhase * tickSeconds) % tickSeconds)) / tickSeconds;
    const { state } = this.owner;
    // Traced variables show each write, so these are ns-2's writes in its order.
    state.roundTripSeconds = Math.trunc(measuredTicks) * tickSeconds;
    const ticks = Math.max(1, Math.trunc(measuredTicks));
    state.roundTripSeconds = ticks * tickSeconds;
    const quarters = nextDeviationQuarters(this.deviationQuarters, this.meanEighths, ticks, variant === "linux");
    this.setMean(nextMeanEighths(this.meanEighths, ticks));
    this.setDeviation(quarters);
    this.estimateSeconds = this.measuredEstimateSeconds();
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

  private measuredEstimateSeconds(): number {
    const { settings } = this.agent;
    return estimateTicks(settings, this.meanEighths, this.deviationQuarters) * settings.tickSeconds;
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
