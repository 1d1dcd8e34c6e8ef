import type { Checkpoint } from "./checkpoint.js";
import { lastAt } from "./last-at.js";

const secondsOf = (sample: { readonly seconds: number }): number => sample.seconds;

/** Records in the order of time, looked up by time. It is never empty. */
export class Samples<Sample extends { readonly seconds: number }> {
  private readonly list: Sample[];

  constructor(first: Sample) {
    this.list = [first];
  }

  add(sample: Sample): void {
    this.list.push(sample);
  }

  /** The last at or before a time, and the one after it if there is one. */
  around(timeSeconds: number): readonly [Sample, Sample | undefined] {
    const at = this.indexAt(timeSeconds);
    return [this.list[at], this.list.at(at + 1)];
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.list.splice(0, this.indexAt(nowSeconds));
    checkpoint.keepList(this.list);
  }

  private indexAt(timeSeconds: number): number {
    return lastAt(this.list, secondsOf, timeSeconds);
  }
}
