export const LARGEST_SEED = 2 ** 31 - 2;

/** Added to a seed taken from the clock, it gives the `--seed` that repeats that run and seeds nothing else. */
const REPEAT_OFFSET = 1e10;

export function isValidSeed(seed: number): boolean {
  const own = seed > REPEAT_OFFSET ? seed - REPEAT_OFFSET : seed;
  return Number.isInteger(own) && own >= 1 && own <= LARGEST_SEED;
}

/** The seeds of one run. */
export class Seeds {
  /** For the engine and the initial `defaultRNG`, if the user chose one. */
  readonly initial: number | undefined;
  /** The `--seed` that repeats this run, if it needs one. */
  repeatSeed: number | undefined;

  constructor(
    requested: number | undefined,
    private readonly wallClockMs: () => number,
    private readonly notice: (message: string) => void,
  ) {
    this.repeatSeed = requested;
    this.initial = requested !== undefined && requested < REPEAT_OFFSET ? requested : undefined;
  }

  /** What the script gets wherever ns-2 would take a seed from the clock. */
  readonly clockSeed = (): number => {
    if (this.repeatSeed === undefined) {
      this.repeatSeed = REPEAT_OFFSET + 1 + (Math.floor(this.wallClockMs() * 1000) % LARGEST_SEED);
      this.notice(`the script takes a seed from the clock; repeat this run with --seed ${this.repeatSeed}`);
    }
    return this.repeatSeed % REPEAT_OFFSET;
  };
}
