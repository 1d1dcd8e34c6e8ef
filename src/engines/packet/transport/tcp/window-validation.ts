import type { TcpSender, TcpState } from "../../../../network/agents.js";

/**
 * RFC 2861: a window that is not used decays. It is halved for each timeout that the sender has been idle, and goes
 * half way to what was used while the application held it back. For a clock that is too coarse to tell, `EnblRTTCtr_`
 * counts round trips instead.
 */
export class WindowValidation {
  private sentTicks: number;
  /** When the window was last full or cut, in ticks or counted rounds, and the most of it that has been used since. */
  private fullAt: number;
  private usedPackets = 0;
  private inflationPackets = 0;
  /** Rounds are counted in spans of two smoothed round trips. */
  private spanTicks: number;
  private rounds = 0;
  private roundsPerSpan = 1;
  private wasFullInSpan = false;
  private roundEnd: number | undefined = undefined;
  private limitedCuts = 0;

  constructor(
    private readonly agent: TcpSender,
    private readonly owner: { readonly state: TcpState },
    sinceSeconds: number,
    private readonly announceSlowStart: () => void,
  ) {
    this.sentTicks = this.spanTicks = this.ticksAt(sinceSeconds);
    this.fullAt = agent.settings.options.validatesByRounds ? 0 : this.sentTicks;
  }

  sent(nowSeconds: number, timeoutSeconds: number, inflationPackets: number): void {
    const { state } = this.owner;
    const { tickSeconds, options } = this.agent.settings;
    const nowTicks = this.ticksAt(nowSeconds);
    const timeoutTicks = Math.max(1, Math.trunc(timeoutSeconds / tickSeconds));
    this.inflationPackets = inflationPackets;
    if (options.validatesByRounds) this.countRounds(nowTicks);
    else this.decay(Math.trunc((nowTicks - this.sentTicks) / timeoutTicks), nowTicks);
    this.sentTicks = nowTicks;
    const [now, patience] = options.validatesByRounds ? [this.rounds, 2] : [nowTicks, timeoutTicks];
    const flightPackets = state.nextSequence - state.highestAck;
    if (flightPackets === Math.trunc(this.windowPackets())) {
      [this.fullAt, this.usedPackets, this.wasFullInSpan] = [now, 0, true];
    } else if (state.nextSequence === state.sequenceLimit - 1) {
      const usedPackets = (this.usedPackets = Math.max(this.usedPackets, flightPackets));
      if (now - this.fullAt >= patience) {
        this.cut(undefined);
        this.cut(usedPackets + this.agent.settings.decreaseFactor * (this.windowPackets() - usedPackets));
        [this.fullAt, this.usedPackets] = [now, 0];
        this.limitedCuts++;
      }
    }
    this.roundEnd ??= state.nextSequence;
  }

  acknowledged(sequence: number): void {
    if (this.roundEnd === undefined) return;
    const isOver = sequence >= this.roundEnd;
    if (isOver || this.owner.state.duplicateAcks === this.agent.settings.dupAckThreshold) this.rounds++;
    if (isOver) this.roundEnd = undefined;
  }

  private countRounds(nowTicks: number): void {
    const smoothedTicks = this.owner.state.smoothedRoundTripSeconds / this.agent.settings.tickSeconds;
    const spanTicks = 2 * Math.max(1, Math.trunc(smoothedTicks + 1e-9));
    if (nowTicks - this.sentTicks >= spanTicks) {
      this.decay(
        Math.trunc(((nowTicks - this.sentTicks) * this.roundsPerSpan) / spanTicks) - this.limitedCuts,
        this.rounds,
      );
      this.limitedCuts = 0;
    }
    if (nowTicks - this.spanTicks < spanTicks) return;
    if (this.rounds > this.roundsPerSpan || this.wasFullInSpan) this.roundsPerSpan = Math.max(1, this.rounds);
    this.fullAt -= this.rounds;
    [this.rounds, this.spanTicks, this.wasFullInSpan] = [0, nowTicks, false];
  }

  private decay(halvings: number, now: number): void {
    if (halvings <= 0) return;
    const { decreaseFactor, options } = this.agent.settings;
    this.cut(undefined);
    for (let done = 0; done < halvings; done++) {
      const keptPackets = decreaseFactor * this.windowPackets();
      this.cut(options.cutsExactly ? keptPackets : Math.trunc(keptPackets));
    }
    [this.fullAt, this.usedPackets] = [now, 0];
  }

  /** Without a window to cut to, it makes the threshold remember three quarters of the present one. */
  private cut(packets: number | undefined): void {
    const { state } = this.owner;
    const isInSlowStart = state.cwndPackets < state.ssthreshPackets;
    state.windowCuts++;
    if (packets === undefined)
      state.ssthreshPackets = Math.max(2, state.ssthreshPackets, Math.trunc((3 * state.cwndPackets) / 4));
    else state.cwndPackets = packets;
    if (state.cwndPackets < 1) state.cwndPackets = 1;
    if (state.cwndPackets === 1 || isInSlowStart) this.announceSlowStart();
  }

  private windowPackets(): number {
    const { windowLimitPackets, options } = this.agent.settings;
    const packets = Math.min(this.owner.state.cwndPackets + this.inflationPackets, windowLimitPackets);
    return options.cutsExactly ? packets : Math.trunc(packets);
  }

  private ticksAt(seconds: number): number {
    return Math.trunc(seconds / this.agent.settings.tickSeconds + 0.5);
  }
}
