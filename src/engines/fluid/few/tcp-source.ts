import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { Meter } from "../../../models/few/meter.js";
import { Receiver } from "../../../models/few/tcp/receiver.js";
import type { AckRun, Sender } from "../../../models/few/tcp/sender.js";
import type { SegmentOutlet } from "../../../models/few/tcp/sliding-window.js";
import { createSender } from "../../../models/few/tcp/variants.js";
import { type Cargo, cargoOf, INSTANT_SECONDS, type Train, UP_TO_SEGMENT } from "../../../models/few/train.js";
import { DEFAULT_SINK_SETTINGS } from "../../../network/tcp-settings.js";
import type { Demand, FlowProgress, FluidFlow, TcpEnds } from "../carrier.js";
import { Journal } from "./journal.js";
import { answer, type Ends, offeredBy, offerSeconds, type Source, wholePackets } from "./source.js";

const SYN = cargoOf("syn");
const STALE_HEADER_SHARE = 0.05;
/** An XCP sender asks for more than any router will give. */
const GREEDY_PACKETS = 1e9;

/** Drives a TCP's two ends from the curves of its ACKs and its data. */
export class TcpSource implements Source, SegmentOutlet {
  finishSeconds = Infinity;

  private readonly sender: Sender;
  private readonly receiver: Receiver;
  private readonly delivered: Meter;
  private readonly journal = new Journal();
  /** 1 if segment 0 is a SYN. */
  private readonly firstData: number;
  private tcp: TcpEnds;
  private demand: Demand;
  private packetBytes = 0;
  private dataCargo = SYN;
  private resentCargo = SYN;
  private toldCuts = 0;
  /** The time of the sender's latest act. */
  private timeSeconds = 0.5;
  private synTimes: readonly number[] = [];
  private readonly run: AckRun = {
    count: 0,
    gapSeconds: 0.5,
    inOrder: 0,
    stride: 0,
    segment: 0,
    carriesSack: false,
    echoesMark: false,
    feedbackPackets: 0,
  };

  constructor(
    flow: FluidFlow,
    private readonly start: Readonly<FlowProgress>,
    private readonly ends: Ends,
    nowSeconds: number,
  ) {
    this.tcp = flow.tcp as TcpEnds;
    this.demand = flow.demand;
    const { sender: settings, sink } = this.tcp;
    this.firstData = settings.sendsSyn ? 1 : 0;
    this.sender = createSender(settings, this);
    this.receiver = new Receiver(sink ?? DEFAULT_SINK_SETTINGS, ends.arrived, ends.acksSent);
    this.delivered = new Meter(this.receiver.delivered);
    const { sender } = this;
    sender.window.packets = Math.max(1, start.cwndPackets);
    sender.window.thresholdPackets = start.ssthreshPackets;
    sender.window.cuts = this.toldCuts = Math.round(start.windowCuts);
    sender.timeouts = Math.round(start.timeouts);
    sender.ecnResponses = Math.round(start.ecnResponses);
    this.timeSeconds = nowSeconds;
    sender.during(nowSeconds, nowSeconds);
    if (start.isConnected) this.resume(flow, nowSeconds);
    this.note(nowSeconds, nowSeconds);
  }

  get nextSeconds(): number {
    return Math.min(this.sender.timer.dueSeconds, this.receiver.dueSeconds, this.dataSeconds);
  }

  configure(flow: FluidFlow, resolutionSeconds: number, nowSeconds: number): void {
    const { sender } = this;
    this.tcp = flow.tcp as TcpEnds;
    this.demand = flow.demand;
    this.packetBytes = flow.packetBytes;
    this.timeSeconds = Math.max(this.timeSeconds, nowSeconds);
    if (sender.settings !== this.tcp.sender) sender.configure(this.tcp.sender);
    sender.timer.tickPhase = this.tcp.tickPhase ?? sender.timer.tickPhase;
    if (this.tcp.sink) this.receiver.settings = this.tcp.sink;
    sender.resolutionSeconds = this.ends.sent.toleranceSeconds = resolutionSeconds;
    const isEcnCapable = this.tcp.sender.usesEcn;
    if (this.dataCargo !== SYN && this.dataCargo.isEcnCapable === isEcnCapable) return;
    this.dataCargo = cargoOf("data", { isEcnCapable });
    this.resentCargo = cargoOf("resent", { isEcnCapable });
  }

  advanceSender(frontSeconds: number): number {
    const { sender } = this;
    const { acksArrived: acks, sent } = this.ends;
    const untilSeconds = Math.min(frontSeconds, acks.knownUntilSeconds);
    const bySeconds = Math.min(frontSeconds - INSTANT_SECONDS, untilSeconds);
    for (;;) {
      const { dataSeconds } = this;
      const { dueSeconds } = sender.timer;
      const timeSeconds = Math.min(acks.headSeconds, dataSeconds, dueSeconds);
      if (timeSeconds > bySeconds) break;
      this.timeSeconds = Math.max(this.timeSeconds, timeSeconds);
      sender.offered = this.offeredAt(this.timeSeconds);
      if (timeSeconds === acks.headSeconds) this.takeAcks(bySeconds);
      else if (timeSeconds === dataSeconds) this.takeData(Math.min(bySeconds, dueSeconds));
      else {
        sender.during(this.timeSeconds, this.timeSeconds).expire();
        this.note(this.timeSeconds, this.timeSeconds);
      }
    }
    sent.publish(untilSeconds);
    return untilSeconds;
  }

  advanceReceiver(frontSeconds: number): number {
    return answer(this.ends, this.tcp.sink && this.receiver, frontSeconds);
  }

  send(segment: number, count: number, first: number, last: number, isResent: boolean): void {
    const { sent } = this.ends;
    const { settings, window } = this.sender;
    const delaySeconds = settings.sendJitterSeconds / 2;
    const firstSeconds = first + delaySeconds;
    const lastSeconds = last + delaySeconds;
    if (settings.protocol === "xcp") this.refreshHeader();
    const isSyn = segment < this.firstData;
    const followsCut = settings.usesEcn && window.cuts > this.toldCuts;
    const cargo = isResent ? this.resentCargo : this.dataCargo;
    if (!isSyn && !followsCut) return sent.add(firstSeconds, lastSeconds, count, segment, this.packetBytes, cargo, 0);
    this.toldCuts = window.cuts;
    if (isSyn) this.synTimes = [...this.synTimes, firstSeconds];
    const special: Cargo = isSyn ? SYN : cargoOf(cargo.kind, { ...cargo, followsCut });
    sent.add(firstSeconds, firstSeconds, 1, segment, isSyn ? settings.synBytes : this.packetBytes, special, 0);
    if (count > 1) this.send(segment + 1, count - 1, first + (last - first) / (count - 1), last, isResent);
  }

  synSecondsAfter(timeSeconds: number): number {
    return this.synTimes.find((seconds) => seconds > timeSeconds) ?? Infinity;
  }

  setWindow(cwndPackets: number, ssthreshPackets: number, nowSeconds: number): void {
    this.sender.window.packets = Math.max(1, cwndPackets);
    this.sender.window.thresholdPackets = ssthreshPackets;
    this.note(nowSeconds, nowSeconds);
  }

  read(progress: FlowProgress, nowSeconds: number): void {
    const { start, synTimes } = this;
    this.journal.read(progress, nowSeconds);
    const unanswered = synTimes.findIndex((seconds) => seconds > nowSeconds);
    const syns = unanswered < 0 ? synTimes.length : unanswered;
    // A SYN that was on its way at the hand-over is sent again, and counts once.
    progress.synsSent = Math.max(start.synsSent, start.synsSent - Math.min(1, start.synsSent) + syns);
    progress.highestSentPackets =
      wholePackets(start.highestSentPackets) +
      progress.sentPackets -
      wholePackets(start.sentPackets) -
      (progress.resentPackets - Math.round(start.resentPackets));
    progress.deliveredPackets = wholePackets(start.deliveredPackets) + this.delivered.moveTo(nowSeconds).packets;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.finishSeconds = Infinity;
    checkpoint.keep(this);
    this.sender.saveTo(checkpoint);
    this.receiver.saveTo(checkpoint);
    this.delivered.saveTo(checkpoint, nowSeconds, false);
    this.journal.saveTo(checkpoint, nowSeconds);
  }

  /** When the application next has data that the window has room for. */
  private get dataSeconds(): number {
    const { sender } = this;
    if (!sender.takesData) return Infinity;
    if (sender.next < sender.highest) return this.timeSeconds;
    return Math.max(this.timeSeconds, offerSeconds(this.demand, Math.max(0, sender.next - this.firstData)));
  }

  /** XCP's packets tell the routers their sender's window and round trip. */
  private refreshHeader(): void {
    const { window, timer } = this.sender;
    const { report } = this.dataCargo;
    const isFresh = report && Math.abs(window.packets / report.windowPackets - 1) < STALE_HEADER_SHARE;
    if (isFresh && report.roundTripSeconds === timer.latestSeconds) return;
    const header = {
      roundTripSeconds: timer.latestSeconds,
      windowPackets: window.packets,
      feedbackPackets: GREEDY_PACKETS,
    };
    this.dataCargo = cargoOf("data", { ...this.dataCargo, report: header });
  }

  private offeredAt(timeSeconds: number): number {
    const packets = offeredBy(this.demand, timeSeconds + INSTANT_SECONDS / 2);
    return packets > 0 ? packets + this.firstData : 0;
  }

  private takeAcks(bySeconds: number): void {
    const { sender, run, demand, timeSeconds } = this;
    const acks = this.ends.acksArrived;
    const { gapSeconds, cargo } = acks.head as Train;
    const isCumulative = cargo.inOrder === UP_TO_SEGMENT;
    const awaitsData = demand.packetsPerSecond > 0 && sender.available <= 0;
    run.count = acks.readyBy(
      awaitsData ? Math.min(bySeconds, offerSeconds(demand, sender.next - this.firstData)) : bySeconds,
    );
    run.gapSeconds = gapSeconds;
    run.segment = acks.headSegment;
    run.inOrder = isCumulative ? run.segment + 1 : cargo.inOrder;
    run.stride = isCumulative ? cargo.stride : 0;
    run.feedbackPackets = cargo.report?.feedbackPackets ?? 0;
    run.echoesMark = cargo.isMarked;
    run.carriesSack = this.receiver.settings.sendsSack;
    const alike = sender.during(timeSeconds, timeSeconds).alikeAcks(run);
    run.count = alike >= 2 ? Math.min(run.count, Math.floor(alike)) : 1;
    const lastSeconds = Math.max(timeSeconds, acks.headSeconds + (run.count - 1) * gapSeconds);
    const ackedBefore = sender.acked;
    acks.take(run.count);
    sender.during(timeSeconds, lastSeconds).acknowledge(run);
    this.timeSeconds = lastSeconds;
    this.note(timeSeconds, lastSeconds);
    if (sender.acked > ackedBefore && demand.packetsPerSecond === 0 && sender.acked >= sender.offered)
      this.finishSeconds = lastSeconds;
  }

  /** Sends a backlog at once, or else follows the application for as long as no ACK can close the window. */
  private takeData(bySeconds: number): void {
    const { sender, demand, timeSeconds } = this;
    let lastSeconds = timeSeconds;
    sender.offered = Math.max(sender.offered, sender.next + 1);
    if (sender.available === 1 && demand.packetsPerSecond > 0 && sender.next >= Math.max(1, sender.highest)) {
      const { head, headSeconds } = this.ends.acksArrived;
      const isPlain = head?.cargo.inOrder === UP_TO_SEGMENT && !head.cargo.isMarked;
      const safeSeconds = Math.min(
        bySeconds,
        isPlain ? head.lastSeconds : headSeconds,
        timeSeconds + sender.timer.timeoutSeconds,
      );
      sender.offered = Math.max(
        sender.offered,
        Math.min(this.offeredAt(safeSeconds - INSTANT_SECONDS), sender.next + sender.room),
      );
      lastSeconds = Math.max(timeSeconds, offerSeconds(demand, sender.offered - 1 - this.firstData));
    }
    sender.during(timeSeconds, lastSeconds).fillWindow();
  }

  /** Spreads what was in flight over the next round trip: first the ACKs under way, then the data. */
  private resume(flow: FluidFlow, nowSeconds: number): void {
    const { start, firstData, ends } = this;
    const highest = firstData + wholePackets(start.highestSentPackets);
    const delivered = Math.min(highest, firstData + wholePackets(start.deliveredPackets));
    const acked = Math.min(delivered, firstData + wholePackets(start.ackedPackets));
    this.sender.resume(acked, highest, start.roundTripSeconds);
    this.receiver.holdings.fillTo(delivered);
    const gapSeconds = start.roundTripSeconds / Math.max(1, highest - acked);
    const ackBytes = this.receiver.settings.ackBytes;
    if (delivered > acked) {
      ends.acksArrived.add(
        nowSeconds + gapSeconds,
        nowSeconds + (delivered - acked) * gapSeconds,
        delivered - acked,
        acked,
        ackBytes,
        cargoOf("ack"),
        0,
      );
    }
    const underWay =
      wholePackets(start.sentPackets) - wholePackets(start.receivedPackets) - Math.round(start.lostPackets);
    const counted = Math.max(delivered, highest - Math.max(0, underWay));
    const arrive = (from: number, to: number, kind: Cargo["kind"]): void => {
      const [first, last] = [from + 1, to].map((segments) => nowSeconds + (segments - delivered) * gapSeconds);
      if (to > from)
        ends.arrived.add(
          first,
          last,
          to - from,
          from,
          flow.packetBytes,
          cargoOf(kind),
          (highest - delivered) * gapSeconds,
        );
    };
    arrive(delivered, counted, "uncounted");
    arrive(counted, highest, "data");
  }

  private note(firstSeconds: number, lastSeconds: number): void {
    const { sender, firstData } = this;
    this.journal.add({
      firstSeconds,
      lastSeconds,
      ackedPackets: Math.max(0, sender.acked - firstData),
      cwndPackets: sender.shownWindowPackets,
      ssthreshPackets: sender.window.thresholdPackets,
      roundTripSeconds: sender.timer.latestSeconds,
      timeouts: sender.timeouts,
      windowCuts: sender.window.cuts,
      ecnResponses: sender.ecnResponses,
      isConnected: sender.acked >= firstData,
    });
  }
}
