import type { Checkpoint } from "../../../models/few/checkpoint.js";
import { RetransmissionTimer } from "../../../models/few/tcp/retransmission-timer.js";
import { TfrcReceiver } from "../../../models/few/tfrc-receiver.js";
import { cargoOf, INSTANT_SECONDS } from "../../../models/few/train.js";
import { TfrcData, TfrcReport } from "../../../models/tcp/tfrc/headers.js";
import { RateControl, SHORTAGE_ROUND_TRIPS } from "../../../models/tcp/tfrc/rate-control.js";
import type { TfrcSettings } from "../../../network/tcp-settings.js";
import type { Demand, FlowProgress, FluidFlow, TcpEnds } from "../carrier.js";
import { Journal } from "./journal.js";
import { answer, type Ends, offeredBy, offerSeconds, type Source, wholePackets } from "./source.js";

/** In slow start the rate climbs with each packet, which is followed in this many runs to a round trip. */
const RUNS_PER_ROUND_TRIP = 4;

/** TFRC (Floyd, Handley, Padhye and Widmer 2000): a steady rate from one report to the next. Nothing is resent. */
export class TfrcSource implements Source {
  finishSeconds = Infinity;

  private tcp: TcpEnds;
  private demand: Demand;
  private packetBytes = 0;
  private readonly control: RateControl;
  private readonly timer: RetransmissionTimer;
  private readonly receiver: TfrcReceiver;
  private readonly journal = new Journal();
  private next: number;
  private acked: number;
  /** When the pace lets the next packet go. */
  private paceSeconds: number;
  private silenceSeconds = Infinity;
  private shortageSeconds = -Infinity;
  private wantsReport = true;

  constructor(
    flow: FluidFlow,
    private readonly start: Readonly<FlowProgress>,
    private readonly ends: Ends,
    nowSeconds: number,
  ) {
    this.tcp = flow.tcp as TcpEnds;
    this.demand = flow.demand;
    const { sender: settings } = this.tcp;
    this.control = new RateControl(settings, settings.tfrc as TfrcSettings);
    this.timer = new RetransmissionTimer(settings);
    this.receiver = new TfrcReceiver(ends.arrived, ends.acksSent);
    this.next = this.acked = wholePackets(start.highestSentPackets);
    this.paceSeconds = nowSeconds;
    if (start.roundTripSeconds > 0) this.control.continueAt(start.cwndPackets, start.roundTripSeconds);
    this.note(nowSeconds);
  }

  get nextSeconds(): number {
    return Math.min(this.sendSeconds, this.receiver.dueSeconds, this.silenceSeconds);
  }

  configure(flow: FluidFlow, resolutionSeconds: number, nowSeconds: number): void {
    this.tcp = flow.tcp as TcpEnds;
    this.demand = flow.demand;
    this.packetBytes = flow.packetBytes;
    this.paceSeconds = Math.max(this.paceSeconds, nowSeconds);
    this.receiver.reportBytes = this.tcp.sink?.ackBytes ?? 0;
    this.ends.sent.toleranceSeconds = resolutionSeconds;
  }

  advanceSender(frontSeconds: number): number {
    const { acksArrived: reports, sent } = this.ends;
    const untilSeconds = Math.min(frontSeconds, reports.knownUntilSeconds);
    const bySeconds = Math.min(frontSeconds - INSTANT_SECONDS, untilSeconds);
    for (;;) {
      const newsSeconds = Math.min(reports.headSeconds, this.silenceSeconds);
      if (Math.min(newsSeconds, this.sendSeconds) > bySeconds) break;
      if (this.sendSeconds < newsSeconds) this.sendUntil(Math.min(newsSeconds, bySeconds));
      else if (newsSeconds === reports.headSeconds) this.takeReport(newsSeconds);
      else this.hearNothing(newsSeconds);
    }
    sent.publish(untilSeconds);
    return untilSeconds;
  }

  advanceReceiver(frontSeconds: number): number {
    return answer(this.ends, this.tcp.sink && this.receiver, frontSeconds);
  }

  synSecondsAfter(): number {
    return Infinity;
  }

  setWindow(): void {}

  read(progress: FlowProgress, nowSeconds: number): void {
    const { start } = this;
    this.journal.read(progress, nowSeconds);
    progress.highestSentPackets =
      wholePackets(start.highestSentPackets) + progress.sentPackets - wholePackets(start.sentPackets);
    progress.deliveredPackets =
      wholePackets(start.deliveredPackets) + progress.receivedPackets - wholePackets(start.receivedPackets);
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.finishSeconds = Infinity;
    for (const part of [this, this.control, this.timer]) checkpoint.keep(part);
    this.receiver.saveTo(checkpoint);
    this.journal.saveTo(checkpoint, nowSeconds);
  }

  private get sendSeconds(): number {
    return Math.max(this.paceSeconds, offerSeconds(this.demand, this.next));
  }

  private sendUntil(bySeconds: number): void {
    const { control, demand, sendSeconds: firstSeconds } = this;
    const { roundTripSeconds, timeoutSeconds, payloadBytes, round } = control;
    const endSeconds = Math.min(bySeconds, firstSeconds + roundTripSeconds / RUNS_PER_ROUND_TRIP);
    const paced = Math.floor(((endSeconds - firstSeconds) * control.takePacingRate(0)) / payloadBytes) + 1;
    const count = Math.max(1, Math.min(paced, offeredBy(demand, endSeconds) - this.next));
    const gapSeconds = payloadBytes / control.takePacingRate(count);
    const pacedSeconds = firstSeconds + (count - 1) * gapSeconds;
    const lastSeconds = Math.max(pacedSeconds, offerSeconds(demand, this.next + count - 1));
    if (firstSeconds > this.paceSeconds || count < paced) this.shortageSeconds = lastSeconds;
    const tfrc = new TfrcData(this.next, roundTripSeconds, timeoutSeconds, payloadBytes, round, this.wantsReport);
    const cargo = cargoOf("data", { tfrc, isEcnCapable: this.tcp.sender.usesEcn });
    this.ends.sent.add(firstSeconds, lastSeconds, count, this.next, this.packetBytes, cargo, 0);
    this.next += count;
    this.paceSeconds = lastSeconds + gapSeconds;
    if (this.silenceSeconds === Infinity) this.silenceSeconds = firstSeconds + control.silenceLimitSeconds();
  }

  private takeReport(timeSeconds: number): void {
    const { control, timer } = this;
    const report = this.ends.acksArrived.head?.cargo.tfrc;
    this.ends.acksArrived.take(1);
    if (!(report instanceof TfrcReport)) return;
    const { protocol, minRtoSeconds } = this.tcp.sender;
    this.wantsReport = false;
    this.acked = report.highestSequence + 1;
    timer.sample(report.echoSeconds, timeSeconds);
    control.measure(Math.max(INSTANT_SECONDS, timeSeconds - report.echoSeconds));
    control.timeoutSeconds =
      protocol === "tfrc" ? Math.max(timer.timeoutSeconds, minRtoSeconds) : 4 * control.roundTripSeconds;
    this.silenceSeconds = timeSeconds + control.silenceLimitSeconds();
    const wasShort = this.shortageSeconds > timeSeconds - SHORTAGE_ROUND_TRIPS * control.roundTripSeconds;
    if (control.reported(report, timeSeconds, wasShort))
      this.paceSeconds = Math.max(timeSeconds, this.ends.sent.lastSeconds);
    this.note(timeSeconds);
  }

  private hearNothing(timeSeconds: number): void {
    const { control } = this;
    const isSpent = offerSeconds(this.demand, this.next) === Infinity;
    control.silence(this.sendSeconds > this.paceSeconds);
    this.wantsReport = true;
    this.paceSeconds = Math.max(timeSeconds, this.ends.sent.lastSeconds);
    this.silenceSeconds = isSpent ? Infinity : timeSeconds + control.silenceLimitSeconds();
    if (isSpent) {
      this.acked = this.next;
      this.finishSeconds = timeSeconds;
    }
    this.note(timeSeconds);
  }

  /** A rate is shown as the window that it fills. */
  private note(timeSeconds: number): void {
    const { rate, roundTripSeconds, payloadBytes } = this.control;
    this.journal.add({
      firstSeconds: timeSeconds,
      lastSeconds: timeSeconds,
      ackedPackets: this.acked,
      cwndPackets: (rate * roundTripSeconds) / payloadBytes,
      ssthreshPackets: this.start.ssthreshPackets,
      roundTripSeconds,
      timeouts: 0,
      windowCuts: 0,
      ecnResponses: 0,
      isConnected: true,
    });
  }
}
