export const LARGEST_SEED = 2 ** 31 - 2;

/** A seed from here up is a time in milliseconds: it replays the clock of an earlier run, and seeds nothing else. */
const FIRST_CLOCK_SEED = 1e12;
const LAST_CLOCK_SEED = 1e13;
/** Above every real process id, so a script that signals itself cannot hit another process. */
const FIRST_MADE_UP_PROCESS_ID = 5_000_000;
const REPEATABLE_MILLISECONDS = 250;

export function isValidSeed(seed: number): boolean {
  const isInRange = (seed >= 1 && seed <= LARGEST_SEED) || (seed >= FIRST_CLOCK_SEED && seed < LAST_CLOCK_SEED);
  return Number.isInteger(seed) && isInRange;
}

/** The seeds of one run, and the clock that scripts take seeds from. */
export class Seeds {
  /** For the engine and the initial `defaultRNG`, if the user chose one. */
  readonly initial: number | undefined;
  /** The `--seed` that repeats this run, if it needs one. */
  repeatSeed: number | undefined;
  private clockReadings = 0;
  private lastClockSeed: number | undefined;

  constructor(
    private readonly requested: number | undefined,
    private readonly notice: (message: string) => void,
  ) {
    this.repeatSeed = requested;
    this.initial = requested !== undefined && requested <= LARGEST_SEED ? requested : undefined;
  }

  /** For Tcl's `rand()`. */
  readonly randomSeed = (): number => this.initial ?? 1 + (this.fixSeed() % LARGEST_SEED);

  /** Wherever ns-2 would take a seed from the clock. As there, each call gives another. */
  readonly clockSeed = (): number => {
    const last = this.lastClockSeed;
    return (this.lastClockSeed = last === undefined ? this.randomSeed() : (last * 48271) % (LARGEST_SEED + 1));
  };

  /**
   * Under `--seed`, the clock moves a millisecond at each reading. Without, it does so too at first, while scripts take
   * their seeds, so that the run can be repeated; then it is the real clock.
   */
  readonly scriptClockMs = (): number => {
    const startMs = this.initial === undefined ? this.fixSeed() : 1000 * this.initial + (this.initial % 499);
    const countedMs = startMs + this.clockReadings++;
    const isReal = this.requested === undefined && Date.now() > startMs + REPEATABLE_MILLISECONDS;
    return isReal ? Math.max(countedMs, Date.now()) : countedMs;
  };

  readonly scriptProcessId = (): number =>
    this.requested === undefined ? process.pid : FIRST_MADE_UP_PROCESS_ID + (this.requested % 1e6);

  private fixSeed(): number {
    if (this.repeatSeed === undefined) {
      this.repeatSeed = Math.max(FIRST_CLOCK_SEED, Date.now());
      this.notice(`the script takes a seed or the time from the clock; repeat this run with --seed ${this.repeatSeed}`);
    }
    return this.repeatSeed;
  }
}
