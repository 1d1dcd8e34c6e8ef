import type { TcpSettings } from "../../network/agents.js";
import type { RandomStream } from "../../network/random-stream.js";
import {
  estimatedTimeoutSeconds,
  retransmissionTimeoutSeconds,
  vegasBacklogPackets,
  type WindowLaw,
  windowLawOf,
} from "../tcp/index.js";
import {
  acksPerPacketOf,
  blankView,
  clumpOf,
  type Connection,
  type PathView,
  type Recovery,
  recoveryOf,
  windowCapOf,
} from "./class-law.js";

/** Reno halves twice for two losses only from this window up; below it the duplicate ACKs run out. */
const RENO_SURVIVES_TWO_FROM_PACKETS = 10;
/** Beyond this many losses in a window, the mean stands in for the draws. */
const MOST_DRAWN_LOSSES = 8;
/** Each sample takes a quarter off the deviation, down to this share of the round trip. */
const SETTLED_DEVIATION_SHARE = 0.1;

/** The share of a round that a flow still sends after it has found a buffer full. */
const BACKDATED_SHARE = 0.1;
/** The rounds without growth after a cut, chosen to give the mean field's rate in the long run. */
const PAUSED_ROUNDS: Record<Recovery, number> = { tahoe: 1, reno: 1, newreno: 1, sack: 2, linux: 0, timeout: 1 };

/** One sender, between two rounds. */
export interface SenderState {
  isConnected: boolean;
  cwndPackets: number;
  ssthreshPackets: number;
  backoff: number;
  /** The deviation of the round trip, as a share of it. */
  deviationShare: number;
  peakWindowPackets: number;
  lastCutSeconds: number;
  /** The rounds for which its window stays as it is, while it recovers. */
  pausedRounds?: number;
  /** The shortest round trip that it has seen. */
  leastRoundTripSeconds?: number;
  synsSent: number;
  timeouts: number;
  windowCuts: number;
  ecnResponses: number;
}

/** What a sender does from one decision to the next. */
export class Round {
  sentPackets = 0;
  lostPackets = 0;
  /** The packets leave within this time of the start. */
  sendingSeconds = NaN;
  seconds = NaN;
}

/**
 * A single TCP flow, one round trip at a time, with losses drawn at the path's ratios. It carries what a mean cannot:
 * the handshake, the first slow start, and a transfer that ends.
 */
export class RoundSender {
  readonly capPackets: number;
  private readonly settings: TcpSettings;
  private readonly law: WindowLaw;
  private readonly recovery: Recovery;
  private readonly acksPerPacket: number;
  readonly ackDelaySeconds: number;
  private readonly round = new Round();
  private readonly view = blankView();

  constructor(
    connection: Connection,
    /** May be swapped for the stream of the flow whose turn it is. */
    public random: RandomStream,
  ) {
    this.settings = connection.sender;
    this.law = windowLawOf(connection.sender);
    this.recovery = recoveryOf(connection);
    this.capPackets = windowCapOf(connection.sender);
    this.acksPerPacket = acksPerPacketOf(connection) === 0.5 ? 0.5 : 1;
    this.ackDelaySeconds = connection.sink?.ackDelaySeconds ?? 0;
  }

  isAvoidingCongestion(state: SenderState): boolean {
    if (this.settings.protocol === "xcp") return state.isConnected;
    return state.isConnected && state.cwndPackets >= Math.min(state.ssthreshPackets, this.capPackets);
  }

  timeoutSeconds(state: SenderState, roundTripSeconds: number): number {
    const estimate = estimatedTimeoutSeconds(roundTripSeconds, state.deviationShare * roundTripSeconds);
    return retransmissionTimeoutSeconds(this.settings, estimate, state.backoff);
  }

  /** Sends a SYN, and returns the time until its answer or its timeout. */
  connect(state: SenderState, lossRatio: number, roundTripSeconds: number): number {
    state.synsSent++;
    if (lossRatio > 0 && this.random.uniform() < lossRatio) {
      const seconds = retransmissionTimeoutSeconds(this.settings, this.settings.initialRtoSeconds, state.backoff);
      state.backoff *= 2;
      state.timeouts++;
      state.ssthreshPackets = 2;
      return seconds;
    }
    state.isConnected = true;
    state.leastRoundTripSeconds = roundTripSeconds;
    state.backoff = 1;
    state.cwndPackets = this.settings.initialWindowPackets + (this.settings.delaysGrowth ? 0 : 1);
    return roundTripSeconds;
  }

  /** All in flight is lost. Returns the time until the timeout. */
  abandonWindow(state: SenderState, roundTripSeconds: number): number {
    this.view.roundTripSeconds = this.view.minRoundTripSeconds = this.view.maxRoundTripSeconds = roundTripSeconds;
    this.round.lostPackets = this.round.sentPackets;
    this.timeOut(state, this.cut(state, state.lastCutSeconds));
    return this.round.seconds;
  }

  /** Plays a round with up to `readyPackets` to send. The record is reused. */
  play(state: SenderState, path: PathView, readyPackets: number, nowSeconds: number): Readonly<Round> {
    const { round, view } = this;
    const window = Math.max(1, Math.floor(Math.min(state.cwndPackets, this.capPackets)));
    const packets = Math.min(window, readyPackets);
    view.roundTripSeconds = view.maxRoundTripSeconds = path.roundTripSeconds;
    view.minRoundTripSeconds = state.leastRoundTripSeconds = Math.min(
      state.leastRoundTripSeconds ?? Infinity,
      path.roundTripSeconds,
    );
    view.secondsSinceCut = nowSeconds - state.lastCutSeconds;
    view.peakWindowPackets = state.peakWindowPackets;
    round.sentPackets = packets;
    round.lostPackets = 0;
    round.seconds = round.sendingSeconds = path.roundTripSeconds;

    // A flow in slow start sends its own bursts, and is spared nothing by the clumping of others' losses.
    const clump = state.cwndPackets < state.ssthreshPackets ? 1 : clumpOf(path, window);
    const spared = this.packetsBeforeHit(Math.min(1, path.earlyRatio + path.overflowRatio / clump));
    if (spared < packets) {
      this.meetLoss(state, path, spared, readyPackets - packets, clump);
      if (readyPackets > 2 * packets && path.overflowRatio > path.earlyRatio) this.backdate(spared / packets);
    } else if (path.ackLossRatio > 0 && this.random.uniform() < path.ackLossRatio ** packets) {
      round.lostPackets = packets;
      this.timeOut(state, this.cut(state, nowSeconds));
    } else {
      if (window === 1) round.seconds += this.ackDelaySeconds;
      this.grow(state, Math.max(1, packets * this.acksPerPacket));
      state.backoff = 1;
      state.deviationShare = Math.max(SETTLED_DEVIATION_SHARE, 0.75 * state.deviationShare);
    }
    return round;
  }

  private packetsBeforeHit(ratio: number): number {
    return ratio > 0 ? Math.floor(Math.log(this.random.uniform()) / Math.log1p(-ratio)) : Infinity;
  }

  private lossesAmong(packets: number, ratio: number): number {
    if (packets * ratio > MOST_DRAWN_LOSSES) return Math.round(packets * ratio);
    let losses = 0;
    for (let next = this.packetsBeforeHit(ratio); next < packets; next += 1 + this.packetsBeforeHit(ratio)) losses++;
    return losses;
  }

  private grow(state: SenderState, acks: number): void {
    const { settings, view } = this;
    if (state.pausedRounds) {
      state.pausedRounds--;
      return;
    }
    view.windowPackets = Math.min(state.cwndPackets, this.capPackets);
    if (settings.variant === "vegas" && state.cwndPackets < state.ssthreshPackets) {
      // Vegas doubles every other round trip, until it sees a queue.
      if (Math.round(vegasBacklogPackets(view)) <= settings.vegasGammaPackets) state.cwndPackets *= Math.SQRT2;
      else [state.cwndPackets, state.ssthreshPackets] = [Math.max(2, (7 / 8) * state.cwndPackets), 2];
      return;
    }
    let opening = Math.max(0, Math.min(acks, Math.ceil(state.ssthreshPackets - state.cwndPackets)));
    const laterAcks = acks - opening;
    if (settings.maxSsthreshPackets > 0 && state.cwndPackets > settings.maxSsthreshPackets) {
      opening = Math.min(opening, settings.maxSsthreshPackets / 2);
    }
    state.cwndPackets += opening;
    if (laterAcks > 0) state.cwndPackets += (this.law.growthPerRoundTrip(view) * laterAcks) / state.cwndPackets;
    state.cwndPackets = Math.max(1, Math.min(state.cwndPackets, settings.maxCwndPackets || Infinity));
  }

  /** The round goes on until the loss is seen, as the ACKs of the packets ahead of it release more. */
  private meetLoss(state: SenderState, path: PathView, spared: number, laterPackets: number, clump: number): void {
    const { round, settings } = this;
    const nowSeconds = state.lastCutSeconds + this.view.secondsSinceCut;
    const before = round.sentPackets;
    this.grow(state, spared * this.acksPerPacket);
    const window = Math.max(1, Math.floor(Math.min(state.cwndPackets, this.capPackets)));
    const limitedTransmit = settings.usesLimitedTransmit && window > 2 ? Math.min(2, this.capPackets - window) : 0;
    round.sentPackets += Math.max(0, Math.min(laterPackets, spared + window - before + limitedTransmit));
    round.seconds = round.sendingSeconds = path.roundTripSeconds * (1 + (laterPackets > 0 ? spared / before : 0));

    const hitRatio = Math.min(1, path.earlyRatio + path.overflowRatio);
    const lossRatio = Math.min(1, path.earlyRatio * (1 - path.markShare) + path.overflowRatio);
    const following = round.sentPackets - spared - 1;
    const isFirstLost = this.random.uniform() * hitRatio < lossRatio;
    const clumpRatio = following > 0 ? ((clump - 1) * path.overflowRatio) / (hitRatio * following) : 0;
    const losses = (isFirstLost ? 1 : 0) + this.lossesAmong(following, Math.min(1, lossRatio + clumpRatio));
    round.lostPackets = losses;
    const halved = this.cut(state, nowSeconds);
    state.pausedRounds = PAUSED_ROUNDS[this.recovery];
    if (losses === 0) {
      state.ecnResponses++;
      return;
    }
    const isSeen = following + 1 - losses >= settings.dupAckThreshold && this.recovery !== "timeout";
    if (!isSeen || this.random.uniform() < lossRatio) return this.timeOut(state, halved);
    if (this.recovery === "tahoe") [state.cwndPackets, state.pausedRounds] = [1, 0];
    else if (this.recovery === "reno" && losses > 1) {
      const quartered = this.cut(state, nowSeconds);
      if (losses > 2 || window < RENO_SURVIVES_TWO_FROM_PACKETS) {
        round.seconds += path.roundTripSeconds;
        this.timeOut(state, quartered);
      }
    } else if (this.recovery === "newreno" && settings.isImpatient) {
      if ((losses - 1) * path.roundTripSeconds > this.timeoutSeconds(state, path.roundTripSeconds)) {
        round.seconds += 2 * path.roundTripSeconds;
        this.timeOut(state, this.cut(state, nowSeconds));
      }
    }
  }

  /**
   * A flow learns of a full buffer only when its round begins, which is late: it was losing during the round before.
   * So it stops sooner, lest a crowd in slow start double once too often.
   */
  private backdate(sparedShare: number): void {
    const { round } = this;
    const share = (sparedShare + BACKDATED_SHARE) / (sparedShare + 1);
    round.sentPackets = Math.ceil(share * round.sentPackets);
    round.lostPackets = Math.ceil(share * round.lostPackets);
    round.sendingSeconds *= share;
  }

  private cut(state: SenderState, nowSeconds: number): number {
    const { view, law } = this;
    view.windowPackets = Math.min(state.cwndPackets, this.capPackets);
    state.cwndPackets = Math.max(1, law.windowAfterLoss(view));
    state.ssthreshPackets = Math.max(2, Math.floor(state.cwndPackets));
    state.peakWindowPackets = law.peakAfterLoss?.(view) ?? 0;
    state.lastCutSeconds = nowSeconds;
    state.windowCuts++;
    return state.ssthreshPackets;
  }

  /** The timer was last started by the round's last new ACK, or at its start if there was none. */
  private timeOut(state: SenderState, ssthreshPackets: number): void {
    const { round, view } = this;
    const hadAcks = round.lostPackets < round.sentPackets;
    round.seconds = (hadAcks ? round.seconds : 0) + this.timeoutSeconds(state, view.roundTripSeconds);
    round.sendingSeconds = Math.min(round.sendingSeconds, round.seconds);
    state.ssthreshPackets = ssthreshPackets;
    state.cwndPackets = 1;
    state.pausedRounds = 0;
    state.backoff = Math.min(64, 2 * state.backoff);
    state.timeouts++;
  }
}
