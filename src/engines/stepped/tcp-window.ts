// One TCP sender by the laws of the many-flow model: round by round at first, and then as the mean of its kind.
import {
  Activity,
  CLASS_STATE_COUNT,
  type ClassLaw,
  classLawOf,
  type Connection,
  type PathView,
} from "../../models/many/index.js";
import { RoundSender, type SenderState } from "../../models/many/round-sender.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { FlowProgress } from "../fluid/carrier.js";

/** Euler's method needs this many pieces in a round trip to stay stable. */
const PIECES_PER_ROUND_TRIP = 4;

export class TcpWindow {
  readonly sender: SenderState;
  /** The share of what it sends that had arrived before. */
  duplicateShare = 0;

  private rounds!: RoundSender;
  private law!: ClassLaw;
  private isMean = false;
  private readonly state = new Float64Array(CLASS_STATE_COUNT);
  private readonly rates = new Float64Array(CLASS_STATE_COUNT);
  private readonly activity = new Activity();
  private round = { endSeconds: 0, sendingEndSeconds: 0, packetsPerSecond: 0 };

  constructor(
    connection: Connection,
    start: Readonly<FlowProgress>,
    private readonly random: RandomStream,
  ) {
    const isConnected = start.isConnected || !connection.sender.sendsSyn;
    this.sender = { ...start, isConnected, backoff: 1, deviationShare: 0.5, peakWindowPackets: 0, lastCutSeconds: 0 };
    this.follow(connection);
  }

  /** Whether it is waiting for a SYN's answer or a round's end. */
  isBusy(nowSeconds: number): boolean {
    return this.round.endSeconds > nowSeconds;
  }

  follow(connection: Connection): void {
    this.rounds = new RoundSender(connection, this.random);
    this.law = classLawOf(connection);
  }

  set(cwndPackets: number, ssthreshPackets: number): void {
    Object.assign(this.sender, { cwndPackets, ssthreshPackets });
    this.isMean = false;
  }

  /** Returns the packets that it sends in this time, out of those that are ready. */
  advance(path: PathView, readyPackets: number, fromSeconds: number, untilSeconds: number): number {
    let sentPackets = 0;
    for (let seconds = fromSeconds; seconds < untilSeconds;) {
      if (!this.isBusy(seconds) && !this.isMean && !this.beginRound(path, readyPackets - sentPackets, seconds)) break;
      if (this.isMean) {
        const piece = Math.min(untilSeconds, seconds + path.roundTripSeconds / PIECES_PER_ROUND_TRIP);
        sentPackets += this.advanceMean(path, piece - seconds, readyPackets - sentPackets);
        seconds = piece;
      } else {
        const { endSeconds, sendingEndSeconds, packetsPerSecond } = this.round;
        sentPackets += packetsPerSecond * Math.max(0, Math.min(untilSeconds, sendingEndSeconds) - seconds);
        seconds = endSeconds;
      }
    }
    return Math.min(sentPackets, readyPackets);
  }

  /** Returns false if there is nothing to do. */
  private beginRound(path: PathView, readyPackets: number, nowSeconds: number): boolean {
    const { sender, rounds } = this;
    if (!sender.isConnected) {
      const lossRatio = 1 - (1 - path.earlyRatio - path.overflowRatio) * (1 - path.ackLossRatio);
      const endSeconds = nowSeconds + rounds.connect(sender, lossRatio, path.roundTripSeconds);
      this.round = { endSeconds, sendingEndSeconds: nowSeconds, packetsPerSecond: 0 };
    } else if (rounds.isAvoidingCongestion(sender)) {
      this.law.admit(this.state, 0, 1, sender.cwndPackets, path.roundTripSeconds);
      this.isMean = true;
    } else if (readyPackets > 0) {
      const { sentPackets, sendingSeconds, seconds } = rounds.play(sender, path, Math.ceil(readyPackets), nowSeconds);
      const packetsPerSecond = sentPackets / sendingSeconds;
      this.round = {
        endSeconds: nowSeconds + seconds,
        sendingEndSeconds: nowSeconds + sendingSeconds,
        packetsPerSecond,
      };
    } else return false;
    return true;
  }

  private advanceMean(path: PathView, seconds: number, readyPackets: number): number {
    if (readyPackets <= 0) return 0;
    const { state, rates, activity, sender } = this;
    this.law.derive(state, rates, 0, path, activity);
    // Short of data, it has fewer ACKs and losses in proportion.
    const activeSeconds = Math.min(seconds, readyPackets / activity.packetsPerSecond);
    for (let i = 0; i < state.length; i++) state[i] += rates[i] * activeSeconds;
    sender.cwndPackets = this.law.windowPackets(state, 0, path.roundTripSeconds);
    sender.windowCuts += activity.cutsPerSecond * activeSeconds;
    sender.ecnResponses += activity.cutsPerSecond * path.markShare * activeSeconds;
    sender.timeouts += activity.timeoutsPerSecond * activeSeconds;
    this.duplicateShare = activity.packetsPerSecond > 0 ? activity.duplicatesPerSecond / activity.packetsPerSecond : 0;
    return activity.packetsPerSecond * activeSeconds;
  }
}
