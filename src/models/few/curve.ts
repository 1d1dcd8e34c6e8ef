import type { Checkpoint } from "./checkpoint.js";
import { lastAt } from "./last-at.js";
import { type Cargo, INSTANT_SECONDS, Train } from "./train.js";

const startOf = (train: Train): number => train.startSeconds;
const packetsBeforeOf = (train: Train): number => train.packetsBefore;

/**
 * The cumulative traffic of one flow past one point, as a list of straight stretches. One writer extends it, and one
 * reader takes from its head.
 */
export class Curve {
  readonly trains: Train[] = [];
  /** The trains that have been dropped from the front of the list. */
  forgotten = 0;
  /** Nothing more will be added before this time. */
  knownUntilSeconds = 0;
  /** How far in time a packet may be moved to let two stretches become one. */
  toleranceSeconds = INSTANT_SECONDS;
  lastSeconds = -Infinity;

  /** The train that the reader is at, and how much of it has been taken. */
  head: Train | undefined = undefined;
  taken = 0;
  /** When the next packet passes, or Infinity. */
  headSeconds = Infinity;
  headIndex = 0;

  /** The last train while it may still grow, and the gaps that keep all of it within the tolerance. */
  private open: Train | undefined = undefined;
  private leastGapSeconds = 0.5;
  private mostGapSeconds = Infinity;

  get headSegment(): number {
    const head = this.head as Train;
    return head.segment + this.taken * head.cargo.stride;
  }

  add(first: number, last: number, count: number, segment: number, bytes: number, cargo: Cargo, age: number): void {
    const firstSeconds = Math.max(first, this.lastSeconds);
    const lastSeconds = count > 1 ? Math.max(last, firstSeconds) : firstSeconds;
    this.lastSeconds = lastSeconds;
    const { open } = this;
    const follows =
      open?.cargo === cargo && open.bytes === bytes && open.segment + open.count * cargo.stride === segment;
    if (follows && this.lengthen(open, firstSeconds, lastSeconds, count)) {
      open.ageSeconds += ((age - open.ageSeconds) * count) / open.count;
      return;
    }
    const train = new Train(firstSeconds, count, segment, bytes, cargo);
    train.ageSeconds = age;
    const before = this.trains.at(-1);
    if (before) train.packetsBefore = before.packetsBefore + (before.cargo.kind === "syn" ? 0 : before.count);
    train.gapSeconds = count > 1 ? (lastSeconds - firstSeconds) / (count - 1) : 0;
    const slackSeconds = count > 1 ? this.toleranceSeconds / (count - 1) : Infinity;
    this.leastGapSeconds = train.gapSeconds - slackSeconds;
    this.mostGapSeconds = train.gapSeconds + slackSeconds;
    this.trains.push((this.open = train));
    if (this.head !== undefined) return;
    this.head = train;
    this.headSeconds = firstSeconds;
  }

  /** How many packets other than SYNs have passed by a time. */
  packetsBy(timeSeconds: number): number {
    const { trains } = this;
    if (trains.length === 0) return 0;
    const train = trains[lastAt(trains, startOf, timeSeconds)];
    return train.packetsBefore + (train.cargo.kind === "syn" ? 0 : train.countBy(timeSeconds));
  }

  /** When the packet at this index passes, SYNs apart. The curve must hold it. */
  secondsOf(index: number): number {
    const train = this.trains[lastAt(this.trains, packetsBeforeOf, index)];
    return train.startSeconds + (index - train.packetsBefore) * train.gapSeconds;
  }

  /** Hands what has been added to the reader. */
  publish(knownUntilSeconds: number): void {
    this.open = undefined;
    this.knownUntilSeconds = Math.max(knownUntilSeconds, this.knownUntilSeconds, this.lastSeconds);
  }

  /** How many packets of the head train are left that pass by a time. At least one. */
  readyBy(timeSeconds: number): number {
    return Math.max(1, (this.head as Train).countBy(timeSeconds) - this.taken);
  }

  take(count: number): void {
    let head = this.head;
    this.taken += count;
    if (this.taken >= (head as Train).count) {
      this.taken = 0;
      this.headIndex++;
      head = this.head = this.headIndex < this.trains.length ? this.trains[this.headIndex] : undefined;
    }
    this.headSeconds = head ? head.startSeconds + this.taken * head.gapSeconds : Infinity;
  }

  /** Moves packets from the head to another curve, later by a delay. */
  moveTo(target: Curve, count: number, delaySeconds: number, cargo = (this.head as Train).cargo): void {
    const { gapSeconds, bytes, ageSeconds } = this.head as Train;
    const firstSeconds = this.headSeconds + delaySeconds;
    const lastSeconds = firstSeconds + (count - 1) * gapSeconds;
    target.add(firstSeconds, lastSeconds, count, this.headSegment, bytes, cargo, ageSeconds + delaySeconds);
    this.take(count);
  }

  /** Cuts off what would pass after a time, and returns it as a curve of its own. */
  cutAfter(timeSeconds: number): Curve {
    const rest = new Curve();
    const { trains } = this;
    const at = trains.findIndex((train) => train.lastSeconds > timeSeconds);
    for (const train of at < 0 ? [] : trains.splice(at)) {
      const { startSeconds, gapSeconds, count, segment, bytes, cargo, ageSeconds } = train;
      const kept = train.countBy(timeSeconds);
      const firstSeconds = startSeconds + kept * gapSeconds;
      rest.add(firstSeconds, train.lastSeconds, count - kept, segment + kept * cargo.stride, bytes, cargo, ageSeconds);
      train.count = kept;
      if (kept > 0) trains.push(train);
    }
    this.open = undefined;
    this.lastSeconds = Math.min(this.lastSeconds, timeSeconds);
    this.head = trains.at(this.headIndex);
    if (this.head) this.take(0);
    else this.headSeconds = Infinity;
    return rest;
  }

  /** Drops the trains before this one, counted from the very first. A curve with a reader keeps what is unread. */
  forgetBefore(index: number, hasReader: boolean): void {
    const count = Math.min(index - this.forgotten, hasReader ? this.headIndex : Infinity);
    if (count <= 0) return;
    this.trains.splice(0, count);
    this.forgotten += count;
    this.headIndex = Math.max(0, this.headIndex - count);
  }

  saveTo(checkpoint: Checkpoint): void {
    this.open = undefined;
    checkpoint.keep(this);
    checkpoint.keepList(this.trains);
  }

  /** The swinging-door test: one line must pass within the tolerance of every corner that it replaces. */
  private lengthen(open: Train, firstSeconds: number, lastSeconds: number, count: number): boolean {
    const { toleranceSeconds } = this;
    const toFirst = firstSeconds - open.startSeconds;
    const least = Math.max(this.leastGapSeconds, (toFirst - toleranceSeconds) / open.count);
    const most = Math.min(this.mostGapSeconds, (toFirst + toleranceSeconds) / open.count);
    const gaps = open.count + count - 1;
    const gapSeconds = (lastSeconds - open.startSeconds) / gaps;
    if (gapSeconds < least || gapSeconds > most) return false;
    this.leastGapSeconds = Math.max(least, gapSeconds - toleranceSeconds / gaps);
    this.mostGapSeconds = Math.min(most, gapSeconds + toleranceSeconds / gaps);
    open.gapSeconds = gapSeconds;
    open.count += count;
    return true;
  }
}
