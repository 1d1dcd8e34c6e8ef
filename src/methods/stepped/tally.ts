/** The steps taken so far. The last one reaches ahead of the clock, to `frontSeconds`. */
export interface StepGrid {
  readonly stepSeconds: number;
  index: number;
  frontSeconds: number;
}

/** A total that grows evenly within each step. */
export class Tally {
  total = 0;
  private lastAmount = 0;
  private lastIndex = -1;

  constructor(private readonly grid: StepGrid) {}

  add(amount: number): void {
    if (this.lastIndex !== this.grid.index) this.lastAmount = 0;
    this.lastIndex = this.grid.index;
    this.lastAmount += amount;
    this.total += amount;
  }

  at(timeSeconds: number): number {
    const { index, frontSeconds, stepSeconds } = this.grid;
    if (this.lastIndex !== index || timeSeconds >= frontSeconds) return this.total;
    return this.total - this.lastAmount * Math.min(1, (frontSeconds - timeSeconds) / stepSeconds);
  }
}
