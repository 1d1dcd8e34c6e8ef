// One TCP sender by the fluid's own laws: round by round at first, and then as the mean of its kind.
import type { FlowProgress } from "../../engines/fluid/method.js";
import { POOL_STATE_COUNT } from "../../models/pool/pool-equations.js";
import { type TrainOutlet, WindowSender } from "../../models/single/window-sender.js";
import { type TcpEnds, windowCapOf } from "../../models/tcp/ends.js";
import type { RandomStream } from "../../network/random-stream.js";
import { MeanFlow, type PathView } from "../mean-flow.js";

/** Euler's method needs this many pieces in a round trip to stay stable. */
const PIECES_PER_ROUND_TRIP = 4;

export class TcpWindow implements TrainOutlet {
  sender!: WindowSender;
  isConnected: boolean;
  synsSent: number;
  /** The share of what it sends that had arrived before. */
  duplicateShare = 0;
  private mean!: MeanFlow;
  private isMean = false;
  private readyPackets = 0;
  /** The first number and the length of each run of packets in the present round. */
  private runs: [number, number][] = [];
  private round = { endSeconds: 0, packetsPerSecond: 0 };

  constructor(
    private ends: TcpEnds,
    start: Readonly<FlowProgress>,
    private readonly random: RandomStream,
  ) {
    this.isConnected = start.isConnected || !ends.sender.sendsSyn;
    this.synsSent = start.synsSent;
    this.follow(ends, start);
  }

  /** Whether it is waiting for a SYN's answer or a round's end. */
  isBusy(nowSeconds: number): boolean {
    return this.round.endSeconds > nowSeconds;
  }

  follow(ends: TcpEnds, from: Pick<FlowProgress, Carried> = this.sender): void {
    const { cwndPackets, ssthreshPackets, timeouts, windowCuts, ecnResponses } = from;
    const carried = { cwndPackets, ssthreshPackets, timeouts, windowCuts, ecnResponses };
    this.ends = ends;
    this.sender = Object.assign(new WindowSender(ends, this), carried);
    this.mean = new MeanFlow(ends);
    this.isMean = false;
    this.runs = [];
  }

  set(cwndPackets: number, ssthreshPackets: number): void {
    this.follow(this.ends, Object.assign(this.sender, { cwndPackets, ssthreshPackets }));
  }

  offeredPackets(): number {
    return this.sender.arrivedPackets + this.readyPackets;
  }

  send(firstSequence: number, packets: number): void {
    this.runs.push([firstSequence, packets]);
  }

  /** Returns the packets that it sends in this time, out of those that are ready. */
  advance(path: PathView, readyPackets: number, fromSeconds: number, untilSeconds: number): number {
    let sentPackets = 0;
    for (let seconds = fromSeconds; seconds < untilSeconds;) {
      if (!this.isBusy(seconds) && !this.isMean && !this.beginRound(path, readyPackets - sentPackets, seconds)) break;
      const endSeconds = this.isMean ? seconds + path.roundTripSeconds / PIECES_PER_ROUND_TRIP : this.round.endSeconds;
      const pieceSeconds = Math.min(untilSeconds, endSeconds) - seconds;
      sentPackets += this.isMean
        ? this.advanceMean(path, pieceSeconds, readyPackets - sentPackets)
        : this.round.packetsPerSecond * pieceSeconds;
      seconds = endSeconds;
    }
    return Math.min(sentPackets, readyPackets);
  }

  /** Returns false if there is nothing to do. */
  private beginRound(path: PathView, readyPackets: number, nowSeconds: number): boolean {
    const { sender, ends } = this;
    const { roundTripSeconds } = path;
    const lossRatio = path.earlyRatio * (1 - path.markShare) + path.overflowRatio;
    if (!this.isConnected) {
      this.synsSent++;
      this.isConnected = this.random.uniform() < (1 - lossRatio) * (1 - path.ackLossRatio);
      this.round = {
        endSeconds: nowSeconds + (this.isConnected ? roundTripSeconds : sender.timer.timeoutSeconds),
        packetsPerSecond: 0,
      };
      sender.connect(this.isConnected ? roundTripSeconds : Infinity);
      return true;
    }
    const runs = this.runs;
    this.runs = [];
    this.readyPackets = Math.ceil(readyPackets);
    for (const [first, packets] of runs) {
      const losses = Array.from({ length: lossRatio > 0 ? packets : 0 }, (_, offset) => offset).filter(
        () => this.random.uniform() < lossRatio,
      );
      const markedPackets = Math.floor(packets * path.earlyRatio * path.markShare + this.random.uniform());
      const returningShare = 1 - path.ackLossRatio;
      const timing = { startSeconds: nowSeconds, gapSeconds: 0, roundTripSeconds };
      sender.acknowledge(first, packets, losses, {
        ...timing,
        markedPackets,
        returningShare,
        grantedPerRoundTrip: undefined,
      });
    }
    if (sender.timer.dueSeconds <= nowSeconds) sender.timeOut();
    sender.nowSeconds = nowSeconds;
    sender.sendMore(0, 1);
    const capPackets = windowCapOf(ends.sender);
    if (sender.isInOrder && sender.cwndPackets >= Math.min(sender.ssthreshPackets, capPackets)) {
      this.mean.begin(Math.min(sender.cwndPackets, capPackets));
      return (this.isMean = true);
    }
    const packets = this.runs.reduce((sum, [, count]) => sum + count, 0);
    if (packets === 0 && (readyPackets <= 0 || sender.timer.dueSeconds === Infinity)) return false;
    this.round = {
      endSeconds: packets > 0 ? nowSeconds + roundTripSeconds : sender.timer.dueSeconds,
      packetsPerSecond: packets / roundTripSeconds,
    };
    return true;
  }

  private advanceMean(path: PathView, seconds: number, readyPackets: number): number {
    if (readyPackets <= 0) return 0;
    const { mean, sender } = this;
    const { packetsPerSecond, cutsPerSecond, timeoutsPerSecond, duplicatesPerSecond } = mean.derive(path);
    // Short of data, it has fewer ACKs and losses in proportion.
    const activeSeconds = Math.min(seconds, readyPackets / packetsPerSecond[0]);
    for (let i = 0; i < POOL_STATE_COUNT; i++) mean.state[i] += mean.slope[i] * activeSeconds;
    sender.cwndPackets = mean.windowPackets;
    sender.windowCuts += cutsPerSecond[0] * activeSeconds;
    sender.ecnResponses += cutsPerSecond[0] * path.markShare * activeSeconds;
    sender.timeouts += timeoutsPerSecond[0] * activeSeconds;
    this.duplicateShare = duplicatesPerSecond[0] / packetsPerSecond[0] || 0;
    return packetsPerSecond[0] * activeSeconds;
  }
}

type Carried = "cwndPackets" | "ssthreshPackets" | "timeouts" | "windowCuts" | "ecnResponses";
