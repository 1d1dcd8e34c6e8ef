import { type TrainFeedback, type TrainOutlet, WindowSender } from "../../../models/single/window-sender.js";
import type { TcpEnds } from "../../../models/tcp/ends.js";
import type { RandomStream } from "../../../network/random-stream.js";
import type { RoutePair } from "../classes/route-pair.js";
import { offeredPackets } from "../flow.js";
import { grantedPacketsOn } from "../kernel/inputs.js";
import type { Station } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";
import type { FlowProgress, FluidFlow } from "../method.js";
import { Train } from "./trains.js";

// In round trips. A train is over long before its ACKs are due, so its fate is known by then.
const LONGEST_TRAIN = 1 / 3;
/** ACKs this close are taken together, and what they release is one train if its gaps are below `LONGEST_GAP`. */
const ACK_BATCH = 1 / 4;
const LONGEST_GAP = 1 / 16;
const ROUNDING_PACKETS = 1e-6;

const feedback: TrainFeedback = {
  startSeconds: 0.5,
  gapSeconds: 0.5,
  roundTripSeconds: 0.5,
  markedPackets: 0.5,
  returningShare: 0.5,
  grantedPerRoundTrip: undefined,
};

/** What a single flow needs of the fluid around it. */
export interface SingleHost {
  readonly solution: Solution;
  readonly random: RandomStream;
}

/** A TCP flow with a window of its own. Each train is sent as the ACKs of an earlier one come back through the queues. */
export class SingleFlow implements TrainOutlet {
  readonly sender: WindowSender;
  /** In order of sending, until their ACKs are in the past. */
  readonly trains: Train[] = [];
  /** When its application next has something for it. */
  wakeSeconds = Infinity;
  /** When all that was offered is acknowledged. */
  doneSeconds = Infinity;
  /** When it last cut its window, or began. */
  calmSinceSeconds = NaN;
  minRoundTripSeconds = Infinity;
  private answeredTrains = 0;
  /** The next ACK comes no earlier. */
  private ackBoundSeconds = Infinity;
  /** When the fluid of the latest train's ACKs ends, and when the last of them comes as a packet. */
  private lastAckSeconds = -Infinity;
  private finalAckSeconds = -Infinity;
  private sendFreeSeconds = -Infinity;
  private nextIndex = 0;
  // Of the trains that have gone.
  private retiredSent = 0;
  private retiredDelivered = 0;

  constructor(
    private readonly flow: FluidFlow,
    public pair: RoutePair,
    private readonly host: SingleHost,
  ) {
    this.sender = new WindowSender(pair.kind.ends as TcpEnds, this);
  }

  get roundTripSeconds(): number {
    return Math.max(this.sender.smoothedRoundTripSeconds, this.pair.roundTripSeconds);
  }

  /** Nothing happens before this. */
  get dueSeconds(): number {
    const { timer, delayedAckSeconds } = this.sender;
    return Math.min(this.ackBoundSeconds, timer.dueSeconds, delayedAckSeconds, this.wakeSeconds);
  }

  /** Half way from its last packet to the next that it would send. */
  get pauseSeconds(): number {
    const nextSeconds = (this.trains[this.answeredTrains]?.startSeconds ?? -Infinity) + this.roundTripSeconds;
    return Math.max(this.sendFreeSeconds, (this.sendFreeSeconds + nextSeconds) / 2);
  }

  /** Its trains that the equations have not been given in full start at this index. */
  get firstUngiven(): number {
    const { trains } = this;
    let index = trains.length;
    while (index > 0 && trains[index - 1].givenPackets < trains[index - 1].packets - ROUNDING_PACKETS) index--;
    return index;
  }

  get hasLossesUnderWay(): boolean {
    return this.trains.some(({ isAnswered, losses }) => !isAnswered && losses.length > 0);
  }

  /** What its trains send by this time, and the equations have not been given. */
  ungivenPackets(endSeconds: number): number {
    const { trains } = this;
    let packets = 0;
    for (let index = this.firstUngiven; index < trains.length; index++)
      packets += trains[index].sentAt(endSeconds) - trains[index].givenPackets;
    return Math.max(0, packets);
  }

  /** When it next begins or ends a train. */
  nextEdgeSeconds(nowSeconds: number): number {
    const train = this.trains[this.firstUngiven] as Train | undefined;
    if (!train) return Infinity;
    return train.startSeconds > nowSeconds + 1e-12 ? train.startSeconds : train.endSeconds;
  }

  /** Sends no more of its trains. Returns the distinct packets that have arrived or will. */
  halt(nowSeconds: number, isCountedOn: boolean): number {
    let packets = this.sender.arrivedPackets;
    for (const train of this.trains) {
      train.packets = Math.max(train.givenPackets, train.losses.length);
      train.endSeconds = Math.min(train.endSeconds, nowSeconds);
      train.isSafe = isCountedOn;
      if (!train.isAnswered) packets += train.packets - train.losses.length;
    }
    return Math.min(packets, this.sender.sentPackets);
  }

  /** Goes on after so many distinct packets, the last of which are spread over the round trip that has just passed. */
  resume(distinctPackets: number, inFlightPackets: number, sentPackets: number, nowSeconds: number): void {
    const { sender, roundTripSeconds } = this;
    sender.resume(distinctPackets, inFlightPackets);
    sender.timer.dueSeconds = inFlightPackets > 0 ? nowSeconds + sender.timer.timeoutSeconds : Infinity;
    this.trains.length = this.answeredTrains = 0;
    this.retiredSent = this.retiredDelivered = distinctPackets - inFlightPackets;
    this.nextIndex = sentPackets - inFlightPackets;
    this.sendFreeSeconds = -Infinity;
    this.lastAckSeconds = this.finalAckSeconds = this.calmSinceSeconds = this.wakeSeconds = nowSeconds;
    this.ackBoundSeconds = Infinity;
    if (inFlightPackets > 0)
      this.addTrains(this.retiredSent, inFlightPackets, nowSeconds - roundTripSeconds, nowSeconds);
    // They only bring its ACKs. What they stand for has been counted.
    for (const train of this.trains) train.givenPackets = train.packets;
  }

  offeredPackets(seconds: number): number {
    const { demand } = this.flow;
    const aheadSeconds = demand.packetsPerSecond > 0 ? ACK_BATCH * this.roundTripSeconds : 0;
    return Math.ceil(offeredPackets(demand, seconds + aheadSeconds) - ROUNDING_PACKETS);
  }

  send(firstSequence: number, packets: number, earliestSeconds: number, latestSeconds: number): void {
    const { sender, pair, roundTripSeconds } = this;
    const pacedSeconds = 1 / (sender.control.pacingPacketsPerSecond?.(sender) ?? Infinity);
    const gapSeconds = Math.max(
      pair.burstGapSeconds,
      pacedSeconds,
      (pair.kind.ends as TcpEnds).sender.sendJitterSeconds / 2,
    );
    const startSeconds = Math.max(earliestSeconds, this.sendFreeSeconds, this.offerSeconds(firstSequence));
    const lastSeconds = this.offerSeconds(firstSequence + packets - 1) + gapSeconds;
    const endSeconds = Math.max(latestSeconds, startSeconds + packets * gapSeconds, lastSeconds);
    const last = this.trains.at(-1);
    const isJoined =
      last?.givenPackets === 0 &&
      !last.endsInPair &&
      last.member === undefined &&
      last.firstSequence + last.packets === firstSequence &&
      startSeconds - last.endSeconds < LONGEST_GAP * roundTripSeconds &&
      endSeconds - last.startSeconds < LONGEST_TRAIN * roundTripSeconds;
    if (!isJoined) return this.addTrains(firstSequence, packets, startSeconds, endSeconds);
    last.packets += packets;
    last.endSeconds = this.sendFreeSeconds = endSeconds;
    this.nextIndex += packets;
  }

  endInPair(): void {
    (this.trains.at(-1) as Train).endsInPair = true;
  }

  /** Its next ACK may come sooner than was thought. */
  private lookAgain(): void {
    this.ackBoundSeconds = (this.trains[this.answeredTrains]?.startSeconds ?? Infinity) + this.pair.roundTripSeconds;
  }

  /** The same, or the last may come later. */
  followLinks(nowSeconds: number): void {
    const { pair, trains, doneSeconds } = this;
    const last = trains.at(-1);
    this.lookAgain();
    if (!last || !(doneSeconds > nowSeconds && doneSeconds < Infinity)) return;
    const sentSeconds = last.endSeconds - (last.endSeconds - last.startSeconds) / last.packets;
    const leftSeconds = this.leaveSeconds(pair.ackStations, this.leaveSeconds(pair.dataStations, sentSeconds));
    this.doneSeconds = Math.max(doneSeconds, leftSeconds + pair.roundTripSeconds);
    last.ackEndSeconds = Math.max(last.ackEndSeconds, this.doneSeconds);
  }

  /** When the next thing happens, as far as the queues are known. */
  nextEventSeconds(): number {
    const { timer, delayedAckSeconds } = this.sender;
    return Math.min(this.nextAckSeconds(), timer.dueSeconds, delayedAckSeconds, this.wakeSeconds);
  }

  /** Plays all that happens before this time. Returns whether any ACKs came. */
  playUntil(endSeconds: number, nowSeconds: number): boolean {
    const { sender } = this;
    this.retireTrains(nowSeconds);
    let batchEndSeconds = -Infinity;
    for (;;) {
      const untilSeconds = Math.max(endSeconds, batchEndSeconds);
      const isAckNear = this.ackBoundSeconds < untilSeconds;
      const ackSeconds = isAckNear ? this.nextAckSeconds() : Infinity;
      const seconds = Math.min(ackSeconds, sender.timer.dueSeconds, sender.delayedAckSeconds, this.wakeSeconds);
      if (seconds >= (seconds === ackSeconds ? untilSeconds : endSeconds)) break;
      const { windowCuts } = sender;
      if (seconds === ackSeconds) {
        const train = this.trains[this.answeredTrains];
        if (train.givenPackets < train.packets - ROUNDING_PACKETS) break;
        if (batchEndSeconds === -Infinity) batchEndSeconds = seconds + ACK_BATCH * this.roundTripSeconds;
        this.answer(train, seconds);
      } else if (seconds === this.wakeSeconds) this.wake(seconds);
      else if (seconds === sender.delayedAckSeconds) sender.acknowledgeOddPacket(feedback);
      else sender.timeOut();
      if (sender.windowCuts > windowCuts) this.calmSinceSeconds = seconds;
      this.followDemand(seconds === ackSeconds ? this.finalAckSeconds : seconds);
    }
    return batchEndSeconds > -Infinity;
  }

  /** It has been idle for a timeout, and starts again from one packet. */
  hasGoneCold(seconds: number): boolean {
    const { sender, pair, lastAckSeconds } = this;
    const isIdle = sender.highestAck >= 0 && sender.highestAck + 1 >= sender.sentPackets;
    return (
      isIdle &&
      pair.kind.ends?.sender.restartsAfterIdle === true &&
      seconds - lastAckSeconds > sender.timer.timeoutSeconds
    );
  }

  /** Fills what goes by sequence numbers, and the window. `sentSeconds` is when what reaches the sink now was sent. */
  report(progress: FlowProgress, nowSeconds: number, sentSeconds: number): void {
    let [highest, delivered, acked] = [this.retiredSent, this.retiredDelivered, this.sender.highestAck + 1];
    let cwndPackets = this.hasGoneCold(nowSeconds) ? 1 : this.sender.cwndPackets;
    let isAckFound = nowSeconds >= this.doneSeconds;
    for (const train of this.trains) {
      const { firstSequence, ackStartSeconds, ackEndSeconds, losses } = train;
      if (train.startSeconds < nowSeconds) highest = Math.max(highest, firstSequence + train.sentAt(nowSeconds));
      if (firstSequence <= delivered) {
        const firstLoss = losses.find((offset) => firstSequence + offset >= delivered) ?? Infinity;
        delivered = Math.max(delivered, firstSequence + Math.min(firstLoss, train.enteredAt(sentSeconds)));
      }
      if (train.isAnswered && sentSeconds >= train.endSeconds + train.lagSeconds)
        delivered = Math.max(delivered, train.deliveredAfter);
      if (isAckFound || !(ackEndSeconds > nowSeconds)) continue;
      const share = Math.max(0, (nowSeconds - ackStartSeconds) / (ackEndSeconds - ackStartSeconds));
      const { cwndBefore, cwndAfter } = train;
      acked = train.ackedBefore + share * (train.ackedAfter - train.ackedBefore);
      cwndPackets = share > 0 && cwndAfter < cwndBefore ? cwndAfter : cwndBefore + share * (cwndAfter - cwndBefore);
      isAckFound = true;
    }
    progress.highestSentPackets = highest;
    progress.ackedPackets = acked;
    progress.deliveredPackets = Math.max(delivered, acked);
    progress.cwndPackets = cwndPackets;
    progress.ssthreshPackets = this.sender.ssthreshPackets;
    progress.roundTripSeconds = this.sender.smoothedRoundTripSeconds;
  }

  /** When an application that sends at a rate offers this packet. */
  private offerSeconds(sequence: number): number {
    const { packets, packetsPerSecond, sinceSeconds } = this.flow.demand;
    return packetsPerSecond > 0 ? sinceSeconds + (sequence - packets) / packetsPerSecond : -Infinity;
  }

  private addTrains(firstSequence: number, packets: number, startSeconds: number, endSeconds: number): void {
    const count = Math.min(
      packets,
      Math.ceil((endSeconds - startSeconds) / (LONGEST_TRAIN * this.roundTripSeconds)) || 1,
    );
    const gapSeconds = (endSeconds - startSeconds) / packets;
    for (let part = 0; part < count; part++) {
      const [from, to] = [Math.round((packets * part) / count), Math.round((packets * (part + 1)) / count)];
      const [fromSeconds, toSeconds] = [startSeconds + from * gapSeconds, startSeconds + to * gapSeconds];
      this.trains.push(new Train(firstSequence + from, to - from, fromSeconds, toSeconds, this.nextIndex + from));
    }
    this.nextIndex += packets;
    this.sendFreeSeconds = endSeconds;
    if (this.ackBoundSeconds === Infinity) this.lookAgain();
  }

  private retireTrains(nowSeconds: number): void {
    const { trains } = this;
    while (this.answeredTrains > 0 && trains[0].ackEndSeconds <= nowSeconds) {
      const train = trains.shift() as Train;
      this.answeredTrains--;
      this.retiredSent = Math.max(this.retiredSent, train.firstSequence + train.packets);
      this.retiredDelivered = Math.max(this.retiredDelivered, train.deliveredAfter);
      train.member?.retireOldest();
    }
  }

  private wake(seconds: number): void {
    const { sender } = this;
    if (this.hasGoneCold(seconds)) sender.cwndPackets = 1;
    sender.nowSeconds = seconds;
    this.wakeSeconds = Infinity;
    sender.sendMore(0, 1);
  }

  private followDemand(seconds: number): void {
    const { sender } = this;
    const { packets, packetsPerSecond } = this.flow.demand;
    const isDone = packetsPerSecond === 0 && sender.highestAck + 1 >= packets - ROUNDING_PACKETS;
    this.doneSeconds = isDone ? Math.min(this.doneSeconds, Math.max(seconds, this.finalAckSeconds)) : Infinity;
    const offerSeconds = this.offerSeconds(sender.nextSequence);
    if (offerSeconds > sender.nowSeconds && sender.roomPackets > 0) this.wakeSeconds = offerSeconds;
  }

  /** When a packet sent at this time has left these stations. */
  private leaveSeconds(stations: readonly Station[], sentSeconds: number): number {
    let seconds = sentSeconds;
    for (const station of stations) seconds = this.host.solution.leaveSeconds(station, seconds);
    return seconds;
  }

  private nextAckSeconds(): number {
    const train = this.trains[this.answeredTrains] as Train | undefined;
    if (!train) return Infinity;
    const { dataStations, ackStations, roundTripSeconds } = this.pair;
    const leftSeconds = this.leaveSeconds(ackStations, this.leaveSeconds(dataStations, train.startSeconds));
    const knownSeconds = Math.max(train.startSeconds, Math.min(leftSeconds, this.host.solution.integrator.time));
    this.ackBoundSeconds = Math.max(this.lastAckSeconds, knownSeconds + roundTripSeconds);
    return Math.max(this.lastAckSeconds, leftSeconds + roundTripSeconds);
  }

  private answer(train: Train, startSeconds: number): void {
    const { sender, pair, host } = this;
    const { packets, losses } = train;
    const firstLeftSeconds = this.leaveSeconds(pair.dataStations, train.startSeconds);
    // Trains that are sent together wait behind one another.
    const enteredSeconds = Math.min(train.endSeconds + train.lagSeconds, host.solution.integrator.time);
    const lastLeftSeconds = this.leaveSeconds(pair.dataStations, enteredSeconds) - enteredSeconds + train.endSeconds;
    const queuedSeconds = this.leaveSeconds(pair.ackStations, lastLeftSeconds) + pair.roundTripSeconds;
    const endSeconds = Math.max(queuedSeconds, startSeconds + (packets - losses.length) * pair.spacingSeconds);
    let returningShare = 1;
    for (const station of pair.ackStations) returningShare *= 1 - ackLossRatio(station, pair);
    feedback.startSeconds = startSeconds;
    feedback.gapSeconds = (endSeconds - startSeconds) / packets;
    feedback.roundTripSeconds = startSeconds - train.startSeconds;
    feedback.returningShare = this.drawPackets(packets * returningShare) / packets;
    feedback.markedPackets = pair.kind.usesEcn
      ? this.drawPackets((packets - losses.length) * this.markRatioOf(train))
      : 0;
    feedback.grantedPerRoundTrip = grantedPacketsOn(
      host.solution,
      pair.dataStations,
      pair.kind,
      sender.cwndPackets,
      feedback.roundTripSeconds,
    );
    this.minRoundTripSeconds = Math.min(this.minRoundTripSeconds, feedback.roundTripSeconds);

    train.oneWaySeconds =
      pair.oneWaySeconds + (firstLeftSeconds - train.startSeconds + lastLeftSeconds - train.endSeconds) / 2;
    train.ackStartSeconds = startSeconds;
    train.ackEndSeconds = this.lastAckSeconds = endSeconds;
    const sendGapSeconds = Math.max(pair.spacingSeconds, (train.endSeconds - train.startSeconds) / packets);
    this.finalAckSeconds = endSeconds - Math.min(feedback.gapSeconds, sendGapSeconds);
    train.ackedBefore = sender.highestAck + 1;
    train.cwndBefore = sender.cwndPackets;
    this.answeredTrains++;
    this.lookAgain();
    sender.acknowledge(train.firstSequence, packets, losses, feedback);
    train.ackedAfter = sender.highestAck + 1;
    train.deliveredAfter = sender.expectedSequence;
    train.cwndAfter = sender.cwndPackets;
  }

  /** As its middle packet met it. */
  private markRatioOf({ startSeconds, endSeconds }: Train): number {
    const { solution } = this.host;
    let [seconds, unmarked] = [(startSeconds + endSeconds) / 2, 1];
    for (const station of this.pair.dataStations) {
      unmarked *= 1 - solution.markRatioAt(station, seconds);
      seconds = solution.leaveSeconds(station, seconds);
    }
    return 1 - unmarked;
  }

  /** A whole number with this mean. */
  private drawPackets(mean: number): number {
    return Number.isInteger(mean) ? mean : Math.floor(mean + this.host.random.uniform());
  }
}

function ackLossRatio(station: Station, { kind }: RoutePair): number {
  if (station.queue) return station.isClosed(kind.ackBytes) ? 1 : station.dropRatio;
  return station.errors?.marksInsteadOfDropping ? 0 : station.errorRatio(kind.ackBytes);
}
