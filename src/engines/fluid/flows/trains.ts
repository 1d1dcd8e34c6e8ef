import { FlowClass, type FlowAccount, Membership, type RouteGroup, Totals } from "../classes/flow-class.js";
import { SENT } from "../kernel/layout.js";
import type { Station } from "../kernel/parts.js";

const NO_LOSSES: readonly number[] = [];
const ROUNDING_PACKETS = 1e-9;

/** Packets of one flow, with numbers in a row, that are sent evenly over a time. */
export class Train {
  /** The offsets of those that have been lost, in order. */
  losses = NO_LOSSES;
  /** How much of it the equations have been given. */
  givenPackets = -0;
  /** How long after its end it has had its turn among the other trains of its slice. */
  lagSeconds = -0;
  member: TrainMember | undefined = undefined;
  /** Its last packet is the one that has just been added to the window. */
  endsInPair = false;
  /** Its flow has counted on it to arrive. */
  isSafe = false;
  /** Set once its sender has taken its ACKs. */
  ackStartSeconds = NaN;
  ackEndSeconds = NaN;
  oneWaySeconds = NaN;
  ackedBefore = 0;
  ackedAfter = 0;
  deliveredAfter = 0;
  cwndBefore = NaN;
  cwndAfter = NaN;

  constructor(
    readonly firstSequence: number,
    public packets: number,
    readonly startSeconds: number,
    public endSeconds: number,
    /** How many packets its flow has sent before it. */
    readonly firstIndex: number,
  ) {}

  get isAnswered(): boolean {
    return !Number.isNaN(this.ackStartSeconds);
  }

  sentAt(seconds: number): number {
    if (seconds >= this.endSeconds) return this.packets;
    return seconds <= this.startSeconds
      ? 0
      : (this.packets * (seconds - this.startSeconds)) / (this.endSeconds - this.startSeconds);
  }

  /** What has entered the queues by then. */
  enteredAt(seconds: number): number {
    return this.sentAt(seconds - this.lagSeconds);
  }

  /** Of those sent by then, the packets that are not lost. */
  keptAt(seconds: number): number {
    const sent = this.sentAt(seconds);
    if (sent === this.packets) return Math.max(0, sent - this.losses.length);
    let kept = sent;
    for (const offset of this.losses) kept -= Math.max(0, Math.min(1, sent - offset));
    return kept;
  }

  /** Loses the packet at this offset, or the nearest from `least` on that is not lost yet. Returns its offset, or -1. */
  lose(wanted: number, least: number): number {
    const most = Math.ceil(this.packets) - 1;
    if (this.isAnswered || this.isSafe || least > most) return -1;
    const losses = (this.losses === NO_LOSSES ? (this.losses = []) : this.losses) as number[];
    let offset = Math.max(least, Math.min(most, wanted));
    let at = losses.length;
    while (at > 0 && losses[at - 1] >= offset) at--;
    const [firstOffset, firstAt] = [offset, at];
    while (losses[at] === offset) [offset, at] = [offset + 1, at + 1];
    if (offset > most) {
      for ([offset, at] = [firstOffset - 1, firstAt]; losses[at - 1] === offset;) [offset, at] = [offset - 1, at - 1];
    }
    if (offset < least) return -1;
    losses.splice(at, 0, offset);
    return offset;
  }
}

/** A part of a train, at its place in all that its class has sent. */
interface Portion {
  readonly train: Train;
  readonly offset: number;
  packets: number;
  index: number;
}

/** Single flows that send in trains. The equations see their sum; a loss there is traced back to a packet. */
export class TrainClass extends FlowClass {
  readonly isSingle = true;
  private portions: Portion[] = [];
  private sliceFirstPortion = 0;
  private sliceIndex = -0;
  private nextIndex = -0;

  /** If the last slice was cut short, gives back to the trains what it has not sent. */
  endSlice(nowSeconds: number): void {
    const { portions, sliceIndex } = this;
    const sent = this.solution.classSum(SENT, this, nowSeconds);
    const share = (sent - sliceIndex) / (this.nextIndex - sliceIndex);
    for (let at = this.sliceFirstPortion; at < portions.length && share < 1 - ROUNDING_PACKETS; at++) {
      const portion = portions[at];
      portion.packets *= share;
      portion.index = sliceIndex + share * (portion.index - sliceIndex);
      portion.train.givenPackets = portion.offset + portion.packets;
    }
    let done = 0;
    while (done < portions.length && !portions[done].train.member) done++;
    if (2 * done > portions.length) this.portions = portions.slice(done);
    this.sliceFirstPortion = this.portions.length;
    this.sliceIndex = this.nextIndex = sent;
    this.packetsPerSecond = 0;
  }

  /** Sends so many more packets of a train in the coming slice. */
  give(train: Train, packets: number, sliceSeconds: number): void {
    this.portions.push({ train, offset: train.givenPackets, packets, index: this.nextIndex });
    train.givenPackets += packets;
    this.nextIndex += packets;
    this.packetsPerSecond += packets / sliceSeconds;
  }

  /** Once all have been given: the trains of a slice enter the queues one after the other. */
  takeTurns(nowSeconds: number): void {
    for (let at = this.sliceFirstPortion; at < this.portions.length && this.packetsPerSecond > 0; at++) {
      const { train, index, packets } = this.portions[at];
      const enteredSeconds = nowSeconds + (index + packets - this.sliceIndex) / this.packetsPerSecond;
      train.lagSeconds = Math.max(0, enteredSeconds - train.endSeconds);
    }
  }

  /** Loses the packet at this place in all that it has sent, or the nearest that can still be lost. */
  lose(index: number, station: Station, nowSeconds: number, isOverflow = false): boolean {
    const { portions } = this;
    let found = 0;
    for (let high = portions.length - 1; found < high;) {
      const middle = (found + high + 1) >> 1;
      if (portions[middle].index <= index) found = middle;
      else high = middle - 1;
    }
    if (isOverflow && portions.length > 0 && this.losePair(found, station, nowSeconds)) return true;
    for (let tried = 0; tried < portions.length; tried++) {
      const at = found + tried < portions.length ? found + tried : portions.length - 1 - tried;
      const { train, offset, index: first } = portions[at];
      if (this.loseFrom(train, Math.floor(offset + index - first), station, nowSeconds)) return true;
    }
    return false;
  }

  /** A queue overflows because windows have grown, so it drops the oldest added packet that can still be lost. */
  private losePair(found: number, station: Station, nowSeconds: number): boolean {
    const { portions } = this;
    const sinceSeconds = portions[found].train.startSeconds - this.roundTripSeconds;
    let first = found;
    while (first > 0 && portions[first - 1].train.startSeconds > sinceSeconds) first--;
    for (let at = first; at < portions.length; at++) {
      const { train, offset, packets } = portions[at];
      const isPair = train.endsInPair && train.losses.length === 0 && offset + packets > train.packets - 1;
      if (isPair && this.loseFrom(train, train.packets - 1, station, nowSeconds)) return true;
    }
    return false;
  }

  private loseFrom(train: Train, offset: number, station: Station, nowSeconds: number): boolean {
    // What may have been read as having arrived is not lost afterwards.
    const arrivedSeconds = train.isAnswered ? undefined : train.member?.sendSecondsOf(nowSeconds, true);
    if (arrivedSeconds === undefined) return false;
    const lost = train.lose(offset, Math.floor(train.enteredAt(arrivedSeconds) + 0.99));
    if (lost >= 0) train.member?.account.noteLoss(train.firstIndex + lost, station, nowSeconds);
    return lost >= 0;
  }
}

/** Hears which of its packets has been lost where. */
interface LossListener {
  noteLoss(index: number, station: Station, nowSeconds: number): void;
}

export class TrainMember extends Membership {
  /** Those that are still under way, in order. */
  private readonly trains: Train[] = [];
  private readonly totals = new Totals();

  constructor(
    override readonly account: FlowAccount & LossListener,
    group: RouteGroup,
    readonly flowClass: TrainClass,
  ) {
    super(account, group);
  }

  add(train: Train): void {
    train.member = this;
    this.trains.push(train);
  }

  /** Its oldest train has been answered. */
  retireOldest(): void {
    const train = this.trains.shift() as Train;
    const kept = train.packets - train.losses.length;
    this.totals.sent += train.packets;
    this.totals.lost += train.losses.length;
    this.totals.received += kept;
    this.totals.delaySeconds += kept * train.oneWaySeconds;
    train.member = undefined;
  }

  /** Loses all that it has begun between two times. Returns how many that is. */
  loseBetween(fromSeconds: number, toSeconds: number, station: Station | undefined, nowSeconds: number): number {
    let count = 0;
    for (const train of this.trains) {
      const { losses } = train;
      const first = Math.ceil(train.sentAt(fromSeconds) - ROUNDING_PACKETS);
      const end = Math.ceil(train.sentAt(toSeconds) - ROUNDING_PACKETS);
      let offset = first;
      for (let at = losses.indexOf(first); at >= 0 && losses[at] === offset; at++) offset++;
      for (; offset < end; offset++) {
        if (train.losses.includes(offset) || train.lose(offset, offset) < 0) continue;
        if (station) this.account.noteLoss(train.firstIndex + offset, station, nowSeconds);
        count++;
      }
    }
    return count;
  }

  override takeBack(fromSeconds: number, toSeconds: number, nowSeconds: number): number {
    return this.throughBetween(Math.max(fromSeconds, this.sendSecondsOf(nowSeconds, true)), toSeconds, nowSeconds);
  }

  protected throughBetween(fromSeconds: number, toSeconds: number, nowSeconds: number): number {
    return this.loseBetween(fromSeconds, toSeconds, undefined, nowSeconds);
  }

  sentAt(seconds: number): number {
    let sent = this.totals.sent;
    for (const train of this.trains) {
      if (train.startSeconds >= seconds) break;
      sent += train.sentAt(seconds);
    }
    return sent;
  }

  lostAt(): number {
    return this.totals.lost;
  }

  /** When what reaches the sink now was sent, or what leaves the last station. */
  sendSecondsOf(seconds: number, isAtSink: boolean): number {
    return this.flowClass.sendSecondsOf(isAtSink ? seconds - this.group.oneWaySeconds : seconds);
  }

  addTo(totals: Totals, seconds: number, isAtSink: boolean): void {
    const sentSeconds = this.trains.length > 0 ? this.sendSecondsOf(seconds, isAtSink) : seconds;
    totals.sent += this.sentAt(seconds);
    totals.lost += this.totals.lost;
    totals.received += this.totals.received;
    totals.delaySeconds += this.totals.delaySeconds;
    for (const train of this.trains) {
      const received = train.keptAt(sentSeconds - train.lagSeconds);
      totals.lost += train.sentAt(seconds) - train.keptAt(seconds);
      totals.received += received;
      totals.delaySeconds += received * (train.isAnswered ? train.oneWaySeconds : seconds - sentSeconds);
    }
  }

  hasDrained(nowSeconds: number): boolean {
    const last = this.trains.at(-1);
    return (
      !last ||
      (last.endSeconds < nowSeconds && this.sendSecondsOf(nowSeconds, true) >= last.endSeconds + last.lagSeconds)
    );
  }

  override dissolve(nowSeconds: number): void {
    super.dissolve(nowSeconds);
    for (const train of this.trains) train.member = undefined;
  }
}
