import { quarticLength, quarticSlope, quarticValue, setConstant } from "./quartic.js";

// A slot answers for start <= time < end, with theta = (time - origin) * perSecond.
const startField = 0;
const endField = 1;
const originField = 2;
const perSecondField = 3;
const spanLength = 4;

const NO_TERMS = new Float64Array(0);

/**
 * The past of the components that delayed terms read, as a ring of steps. Each such component is a *track*.
 *
 * The oldest slot reaches back for ever and is constant: first the tracks' given past, later the oldest values kept.
 * The newest, the open slot, reaches forward for ever and holds the current guess at the unfinished step.
 *
 * A *cursor* remembers where a delayed term last looked. It is only a hint: any integer, such as 0, will do.
 */
export class History {
  /** Set by any look-up into the unfinished step. */
  lookedAhead = false;

  private trackCount = 0;
  private readonly freeTracks: number[] = [];
  private mask = 7;
  private oldest = 0;
  private open = 1;
  private spans = new Float64Array((this.mask + 1) * spanLength);
  /** Only the slots in use have terms, so a large system holds no more steps than it needs. */
  private slots: Float64Array[] = Array.from({ length: this.mask + 1 }, () => NO_TERMS);
  private readonly spares: Float64Array[] = [];
  private components = new Int32Array(0);

  /** The cursor of the last look-up, for a caller that keeps none. */
  lastSlot = 0;
  private locatedTime = 0.5;
  private theta = 0.5;
  private perSecond = 0.5;

  constructor(startTime: number) {
    this.spans.set([-Infinity, startTime, startTime, 0, startTime, Infinity, startTime, 0]);
  }

  /** Finds `time`, for any number of calls to {@link value} and {@link slope}. Returns the cursor to keep. */
  locate(time: number, cursor: number): number {
    const spans = this.spans;
    let slot = cursor & this.mask;
    if (!(time >= spans[slot * spanLength + startField] && time < spans[slot * spanLength + endField])) {
      // Passed in a field, because V8 allocates a fractional argument of any call that it does not inline.
      this.locatedTime = time;
      slot = this.search(slot);
    }
    if (slot === this.open) this.lookedAhead = true;
    this.lastSlot = slot;
    this.perSecond = spans[slot * spanLength + perSecondField];
    this.theta = (time - spans[slot * spanLength + originField]) * this.perSecond;
    return slot;
  }

  value(track: number): number {
    return quarticValue(this.slots[this.lastSlot], track * quarticLength, this.theta);
  }

  /** The time derivative. */
  slope(track: number): number {
    return quarticSlope(this.slots[this.lastSlot], track * quarticLength, this.theta) * this.perSecond;
  }

  /** One look-up, with its cursor kept in `cursors[index]`. */
  valueAt(track: number, time: number, cursors: Int32Array, index: number): number {
    cursors[index] = this.locate(time, cursors[index]);
    return this.value(track);
  }

  /** How many steps are held. */
  get length(): number {
    return (this.open - this.oldest) & this.mask;
  }

  /** Starts to keep a component, which has been `past` until now. Tracks are numbered from 0 in order of call. */
  addTrack(component: number, past: number): number {
    const track = this.freeTracks.pop() ?? this.trackCount++;
    if (track === this.components.length) {
      const components = new Int32Array(Math.max(8, Math.ceil(track * 1.4)));
      components.set(this.components);
      this.components = components;
      this.widenSlots();
    }
    this.components[track] = component;
    this.setPast(track, past);
    return track;
  }

  /** The track's component has moved. */
  moveTrack(track: number, component: number): void {
    this.components[track] = component;
  }

  /** Its number will be given out again. */
  dropTrack(track: number): void {
    this.components[track] = 0;
    this.freeTracks.push(track);
  }

  /** Replaces a track's whole past by a constant, so that its component can be used for something new. */
  setPast(track: number, past: number): void {
    for (let age = 0; age <= this.length; age++) {
      setConstant(this.slots[(this.oldest + age) & this.mask], track * quarticLength, past);
    }
  }

  /** Gives one track the whole past of another. */
  copyPast(track: number, original: number): void {
    const from = original * quarticLength;
    for (let age = 0; age <= this.length; age++) {
      const terms = this.slots[(this.oldest + age) & this.mask];
      for (let power = 0; power < quarticLength; power++) terms[track * quarticLength + power] = terms[from + power];
    }
  }

  // The rest is for the integrator.

  /** Guesses that the unfinished step goes on from `state` with `slope`, which changes by `bend` a second. */
  extrapolate(state: Float64Array, slope: Float64Array, bend: Float64Array): void {
    const { components, trackCount } = this;
    const terms = this.slots[this.open];
    for (let track = 0, at = 0; track < trackCount; track++, at += quarticLength) {
      const component = components[track];
      terms[at] = state[component];
      terms[at + 1] = slope[component];
      terms[at + 2] = bend[component] / 2;
      terms[at + 3] = terms[at + 4] = 0;
    }
    this.spans[this.open * spanLength + perSecondField] = 1;
  }

  /** Takes a trial step's quartics, given by component, as the guess at the unfinished step. */
  propose(quartics: Float64Array, stepSeconds: number): void {
    const { components, trackCount } = this;
    const terms = this.slots[this.open];
    for (let track = 0, at = 0; track < trackCount; track++, at += quarticLength) {
      const from = components[track] * quarticLength;
      for (let power = 0; power < quarticLength; power++) terms[at + power] = quartics[from + power];
    }
    this.spans[this.open * spanLength + perSecondField] = 1 / stepSeconds;
  }

  /** Makes the guess part of the past, up to `endTime`. */
  commit(endTime: number): void {
    if (this.length === this.mask) this.doubleRing();
    this.open = (this.open + 1) & this.mask;
    this.slots[this.open] = this.spares.pop() ?? new Float64Array(this.components.length * quarticLength);
    this.cutAt(endTime);
  }

  /** Ends the last committed step at `time`. */
  cutAt(time: number): void {
    const { spans } = this;
    spans[((this.open - 1) & this.mask) * spanLength + endField] = time;
    spans[this.open * spanLength + startField] = spans[this.open * spanLength + originField] = time;
    spans[this.open * spanLength + endField] = Infinity;
  }

  /** Drops the steps that ended before `time`. */
  forgetBefore(time: number): void {
    const { spans } = this;
    while (this.length > 2) {
      const next = (this.oldest + 1) & this.mask;
      if (!(spans[next * spanLength + endField] < time)) return;
      spans[this.oldest * spanLength + endField] = -Infinity;
      spans[next * spanLength + startField] = -Infinity;
      spans[next * spanLength + perSecondField] = 0;
      this.spares.push(this.slots[this.oldest]);
      this.slots[this.oldest] = NO_TERMS;
      this.oldest = next;
    }
  }

  /** Tries the slots on either side of `hint`, where nearly every miss ends, and then bisects. */
  private search(hint: number): number {
    const { spans, mask, oldest, locatedTime: time } = this;
    const neighbour = (time < spans[hint * spanLength + startField] ? hint - 1 : hint + 1) & mask;
    if (time >= spans[neighbour * spanLength + startField] && time < spans[neighbour * spanLength + endField]) {
      return neighbour;
    }
    let low = 0;
    let high = this.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (time < spans[((oldest + middle) & mask) * spanLength + endField]) high = middle;
      else low = middle + 1;
    }
    return (oldest + low) & mask;
  }

  private doubleRing(): void {
    const { length, oldest, mask, slots } = this;
    const spans = new Float64Array(2 * this.spans.length);
    this.slots = Array.from({ length: 2 * slots.length }, (_, age) =>
      age <= length ? slots[(oldest + age) & mask] : NO_TERMS,
    );
    for (let age = 0; age <= length; age++) {
      const slot = (oldest + age) & mask;
      spans.set(this.spans.subarray(slot * spanLength, (slot + 1) * spanLength), age * spanLength);
    }
    this.spans = spans;
    this.mask = 2 * mask + 1;
    this.oldest = 0;
    this.open = length;
  }

  private widenSlots(): void {
    this.spares.length = 0;
    for (let age = 0; age <= this.length; age++) {
      const slot = (this.oldest + age) & this.mask;
      const terms = new Float64Array(this.components.length * quarticLength);
      terms.set(this.slots[slot]);
      this.slots[slot] = terms;
    }
  }
}
