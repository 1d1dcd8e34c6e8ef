/** Amounts that are further ahead are kept one by one, so that memory does not follow a huge delay. */
const LONGEST_RING = 4096;

/** Amounts that are due at later steps, in a ring that grows as needed (Jansen et al., section 4.2). */
export class Slots {
  private ring = new Float64Array(2);
  private distant: Map<number, number> | undefined = undefined;
  /** No amount is due after this step. */
  lastIndex = -1;

  add(nowIndex: number, stepsAhead: number, amount: number): void {
    const index = nowIndex + stepsAhead;
    this.lastIndex = Math.max(this.lastIndex, index);
    if (stepsAhead >= LONGEST_RING) {
      this.distant ??= new Map();
      this.distant.set(index, (this.distant.get(index) ?? 0) + amount);
      return;
    }
    if (stepsAhead >= this.ring.length) this.grow(nowIndex, stepsAhead);
    this.ring[index & (this.ring.length - 1)] += amount;
  }

  /** Must be called at every step up to `lastIndex`. */
  take(index: number): number {
    const slot = index & (this.ring.length - 1);
    const amount = this.ring[slot] + (this.distant?.get(index) ?? 0);
    this.distant?.delete(index);
    this.ring[slot] = 0;
    return amount;
  }

  private grow(nowIndex: number, stepsAhead: number): void {
    const old = this.ring;
    this.ring = new Float64Array(2 ** Math.ceil(Math.log2(stepsAhead + 1)));
    for (let index = nowIndex; index < nowIndex + old.length; index++) {
      this.ring[index & (this.ring.length - 1)] = old[index & (old.length - 1)];
    }
  }
}
