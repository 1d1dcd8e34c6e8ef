/** After this many ticks in a row, with nothing happening in between, any controller has come to rest. */
export const LONGEST_CATCH_UP = 1_000_000;

/** A controller's periodic timer, run late: just before its queue changes or is read. It needs no events. */
export class Ticker {
  /** `tick` returns the seconds until the next one. */
  constructor(
    private dueSeconds: number,
    private readonly tick: () => number,
  ) {}

  catchUp(nowSeconds: number): void {
    for (let count = 0; this.dueSeconds < nowSeconds; count++) {
      this.dueSeconds = (count < LONGEST_CATCH_UP ? this.dueSeconds : nowSeconds) + this.tick();
    }
  }
}
