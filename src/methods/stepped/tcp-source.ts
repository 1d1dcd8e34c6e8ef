import { acksPerPacketOf, type TcpEnds } from "../../models/tcp/ends.js";
import { addToMix } from "../../models/pool/clumping.js";
import { seededStream } from "../../network/random.js";
import type { Link } from "../../network/topology.js";
import { offeredPackets } from "../../engines/fluid/flow.js";
import type { MethodContext, FlowProgress, FluidFlow } from "../../engines/fluid/method.js";
import { tfrcReports } from "../../models/tcp/tfrc-reports.js";
import { Feedback } from "./feedback.js";
import type { RoutedTraffic } from "./routed-traffic.js";
import { Slots } from "./slots.js";
import { Source } from "./source.js";
import type { Station } from "./station.js";
import { type StepGrid, Tally } from "./tally.js";
import { TcpWindow } from "./tcp-window.js";

/** Lost fluid is sent again for ever, so a transfer is over when this little of it is left. */
const REMAINDER_PACKETS = 0.005;

/** A TCP flow: its window sets what it sends, its sink answers, and what is lost is sent again. */
export class TcpSource extends Source {
  private readonly window: TcpWindow;
  private readonly feedback: Feedback;
  private ackPath: RoutedTraffic | undefined = undefined;
  private mixedIn = { stations: [] as readonly Station[], roundTripSeconds: 0 };
  private readonly resent: Tally;
  private readonly delivered: Tally;
  private readonly acked: Tally;
  /** Acknowledgements and losses on their way to the sender. ACKs are cumulative, so losing one loses no news. */
  private readonly ackNews = new Slots();
  private readonly lossNews = new Slots();
  private reportedLostPackets = 0;
  private unansweredPackets = 0;
  private owedPackets = 0;
  private duplicatesUnderWay = 0;
  private isFinished = false;

  constructor(
    flow: FluidFlow,
    start: Readonly<FlowProgress>,
    grid: StepGrid,
    stationOf: (link: Link) => Station,
    private readonly context: MethodContext,
  ) {
    super(flow, start, grid, stationOf);
    const random = seededStream(context.options.seed, "stepped", flow.id, start.sentPackets);
    this.window = new TcpWindow(flow.tcp as TcpEnds, start, random);
    this.feedback = new Feedback(grid);
    [this.resent, this.delivered, this.acked] = [new Tally(grid), new Tally(grid), new Tally(grid)];
    this.owedPackets = start.highestSentPackets - start.deliveredPackets;
    this.ackNews.add(grid.index + 1, 0, start.deliveredPackets - start.ackedPackets);
    this.follow();
  }

  override follow(): void {
    super.follow();
    const { ackRoute, tcp } = this.flow;
    this.ackPath = ackRoute && tcp?.sink && this.pathFor(this.ackPaths, ackRoute, tcp.sink.ackBytes, false);
    this.window.follow(tcp as TcpEnds);
    this.leaveMixes();
    const [{ path }] = this.branches;
    const roundTripSeconds = Math.max(path.wireSeconds + (this.ackPath?.wireSeconds ?? 0), Number.EPSILON);
    for (const { mix } of path.stations) addToMix(mix, 1, roundTripSeconds);
    this.mixedIn = { stations: path.stations, roundTripSeconds };
  }

  override release(): void {
    super.release();
    this.leaveMixes();
  }

  setWindow(cwndPackets: number, ssthreshPackets: number): void {
    this.window.set(cwndPackets, ssthreshPackets);
  }

  override progress(nowSeconds: number): FlowProgress {
    const { start } = this;
    const progress = super.progress(nowSeconds);
    const { isConnected, synsSent, sender } = this.window;
    const { cwndPackets, ssthreshPackets, timeouts, windowCuts, ecnResponses } = sender;
    const resentPackets = this.resent.at(nowSeconds);
    return Object.assign(progress, {
      resentPackets: start.resentPackets + resentPackets,
      highestSentPackets: start.highestSentPackets + this.sent.at(nowSeconds) - resentPackets,
      deliveredPackets: start.deliveredPackets + this.delivered.at(nowSeconds),
      ackedPackets: start.ackedPackets + this.acked.at(nowSeconds),
      isConnected: isConnected && (progress.sentPackets > 0 || !this.window.isBusy(nowSeconds)),
      roundTripSeconds: progress.sentPackets > 0 ? this.feedback.view.roundTripSeconds : 0,
      cwndPackets,
      ssthreshPackets,
      synsSent,
      timeouts,
      windowCuts,
      ecnResponses,
    });
  }

  protected override act(receivedPackets: number): boolean {
    const { grid, start, feedback } = this;
    const { demand } = this.flow;
    feedback.update(this.branches, this.ackPath);
    this.answer(receivedPackets);
    this.acked.add(this.ackNews.take(grid.index));
    this.owedPackets += this.lossNews.take(grid.index);

    const offered = offeredPackets(demand, grid.frontSeconds);
    const isAllAcked = offered - start.ackedPackets - this.acked.total <= REMAINDER_PACKETS;
    if (isAllAcked && demand.packetsPerSecond === 0) return this.finish();
    this.isFinished = false;

    const newPackets = Math.max(0, offered - (start.highestSentPackets + this.sent.total - this.resent.total));
    const fromSeconds = this.context.clock.nowSeconds;
    const packets = this.window.advance(feedback.view, newPackets + this.owedPackets, fromSeconds, grid.frontSeconds);
    const duplicates = newPackets > packets ? packets * this.window.duplicateShare : 0;
    const repairs = Math.min(packets - duplicates, this.owedPackets);
    this.owedPackets -= repairs;
    this.duplicatesUnderWay += duplicates;
    this.resent.add(repairs + duplicates);
    this.send(packets);
    return true;
  }

  private leaveMixes(): void {
    for (const { mix } of this.mixedIn.stations) addToMix(mix, -1, this.mixedIn.roundTripSeconds);
  }

  /** What the sink does in a step. It sees a loss as a gap when the fluid around it arrives. */
  private answer(receivedPackets: number): void {
    const { grid, feedback, ackPath } = this;
    const duplicates = Math.min(this.duplicatesUnderWay, receivedPackets);
    this.duplicatesUnderWay -= duplicates;
    this.delivered.add(receivedPackets - duplicates);
    ackPath?.send(this.acksFor(receivedPackets));
    this.unansweredPackets += receivedPackets - duplicates;
    if (feedback.view.ackLossRatio < 1) {
      this.ackNews.add(grid.index, feedback.stepsIn(feedback.returnSeconds), this.unansweredPackets);
      this.unansweredPackets = 0;
    }

    let lostPackets = 0;
    for (const path of this.dataPaths) lostPackets += path.lostPackets(Infinity);
    this.lossNews.add(
      grid.index,
      feedback.stepsIn(feedback.view.roundTripSeconds),
      lostPackets - this.reportedLostPackets,
    );
    this.reportedLostPackets = lostPackets;
  }

  private acksFor(receivedPackets: number): number {
    const tcp = this.flow.tcp as TcpEnds;
    if (tcp.sink?.protocol !== "tfrc") return receivedPackets * acksPerPacketOf(tcp);
    return tfrcReports(receivedPackets, 0, this.grid.stepSeconds / this.feedback.view.roundTripSeconds);
  }

  /** Says so once the clock has come to the step in which the last ACK arrived. Returns whether that is still to do. */
  private finish(): boolean {
    const { flow, context } = this;
    if (!this.window.isConnected)
      this.window.advance(this.feedback.view, 0, context.clock.nowSeconds, this.grid.frontSeconds);
    const isSettled =
      this.acked.at(context.clock.nowSeconds) + this.start.ackedPackets >= flow.demand.packets - REMAINDER_PACKETS;
    if (!isSettled || (this.sent.total === 0 && this.window.isBusy(context.clock.nowSeconds))) return true;
    if (!this.isFinished) context.finished(flow);
    this.isFinished = true;
    return false;
  }
}
