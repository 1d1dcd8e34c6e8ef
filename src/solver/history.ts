import { quarticLength, quarticSlope, quarticValue, setConstant } from "./quartic.js";

// A slot answers for start <= time < end, with theta = (time - origin) * perSecond.
const startField = 0;
const endField = 1;
const originField = 2;
const perSecondField = 3;
const spanLength = 4;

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
  private slotLength = 0;
  private mask = 7;
  private oldest = 0;
  private open = 1;
  private spans = new Float64Array((this.mask + 1) * spanLength);
  private terms = new Float64Array(0);
  private components = new Int32Array(0);

  private locatedAt = 0;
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
    this.locatedAt = slot * this.slotLength;
    this.perSecond = spans[slot * spanLength + perSecondField];
    this.theta = (time - spans[slot * spanLength + originField]) * this.perSecond;
    return slot;
  }

  value(track: number): number {
    return quarticValue(this.terms, this.locatedAt + track * quarticLength, this.theta);
  }

  /** The time derivative. */
  slope(track: number): number {
    return quarticSlope(this.terms, this.locatedAt + track * quarticLength, this.theta) * this.perSecond;
  }

  /** Many look-ups at once, which allocates nothing: each of the first `count` times is replaced by its track's slope then. */
  slopesAt(times: Float64Array, tracks: Int32Array, cursors: Int32Array, count: number): void {
    for (let index = 0; index < count; index++) {
      cursors[index] = this.locate(times[index], cursors[index]);
      times[index] = this.slope(tracks[index]);
    }
  }

  /** The cursor of the last look-up, for a caller that keeps none. */
  get lastSlot(): number {
    return this.locatedAt / this.slotLength;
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
    const track = this.trackCount++;
    if (track === this.components.length) {
      const components = new Int32Array(Math.max(8, Math.ceil(track * 1.25)));
      components.set(this.components);
      this.components = components;
      this.reallocate(this.mask + 1);
    }
    this.components[track] = component;
    this.setPast(track, past);
    return track;
  }

  /** Replaces a track's whole past by a constant, so that its component can be used for something new. */
  setPast(track: number, past: number): void {
    for (let age = 0; age <= this.length; age++) {
      setConstant(this.terms, ((this.oldest + age) & this.mask) * this.slotLength + track * quarticLength, past);
    }
  }

  /** Gives one track the whole past of another. */
  copyPast(track: number, original: number): void {
    for (let slot = 0; slot <= this.mask; slot++) {
      const from = slot * this.slotLength + original * quarticLength;
      this.terms.copyWithin(slot * this.slotLength + track * quarticLength, from, from + quarticLength);
    }
  }

  // The rest is for the integrator.

  /** Guesses that the unfinished step goes on from `state` with `slope`, which changes by `bend` a second. */
  extrapolate(state: Float64Array, slope: Float64Array, bend: Float64Array): void {
    const { terms, components, trackCount } = this;
    for (let track = 0, at = this.open * this.slotLength; track < trackCount; track++, at += quarticLength) {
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
    const { terms, components, trackCount } = this;
    for (let track = 0, at = this.open * this.slotLength; track < trackCount; track++, at += quarticLength) {
      const from = components[track] * quarticLength;
      for (let power = 0; power < quarticLength; power++) terms[at + power] = quartics[from + power];
    }
    this.spans[this.open * spanLength + perSecondField] = 1 / stepSeconds;
  }

  /** Makes the guess part of the past, up to `endTime`. */
  commit(endTime: number): void {
    if (this.length === this.mask) this.reallocate(2 * (this.mask + 1));
    this.open = (this.open + 1) & this.mask;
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

  private reallocate(slotCount: number): void {
    const slotLength = this.components.length * quarticLength;
    const spans = new Float64Array(slotCount * spanLength);
    const terms = new Float64Array(slotCount * slotLength);
    const { length } = this;
    for (let age = 0; age <= length; age++) {
      const slot = (this.oldest + age) & this.mask;
      spans.set(this.spans.subarray(slot * spanLength, (slot + 1) * spanLength), age * spanLength);
      terms.set(this.terms.subarray(slot * this.slotLength, (slot + 1) * this.slotLength), age * slotLength);
    }
    this.spans = spans;
    this.terms = terms;
    this.slotLength = slotLength;
    this.mask = slotCount - 1;
    this.oldest = 0;
    this.open = length;
  }
}
