/** Chooses step lengths. Errors are in tolerances, so 1 is the most that a step may have. */
export interface StepControl {
  /** The length to try next. */
  stepSeconds: number;
  accept(takenSeconds: number, error: number): void;
  reject(triedSeconds: number, error: number): void;
}

const firstStepSeconds = 1e-4;
const safety = 0.9;
const smallestFactor = 0.2;
const largestFactor = 10;
const smallestRememberedError = 1e-4;

/** Proportional-integral control for an error of order 5: the last step's error damps the swing of the length. */
export class AdaptiveStepControl implements StepControl {
  stepSeconds = firstStepSeconds;
  private previousError = smallestRememberedError;
  private justRejected = false;

  accept(takenSeconds: number, error: number): void {
    const factor = safety * error ** -0.17 * this.previousError ** 0.04;
    const next = takenSeconds * Math.min(Math.max(factor, smallestFactor), this.justRejected ? 1 : largestFactor);
    // A step that the caller cut short, and that went well, says nothing against the length that was planned.
    const wasCutShort = takenSeconds < this.stepSeconds && factor >= 1;
    this.stepSeconds = wasCutShort ? Math.max(next, this.stepSeconds) : next;
    this.previousError = Math.max(error, smallestRememberedError);
    this.justRejected = false;
  }

  reject(triedSeconds: number, error: number): void {
    const factor = safety * error ** -0.17;
    // Written so that an error of NaN gives the smallest factor.
    this.stepSeconds = triedSeconds * (factor > smallestFactor ? factor : smallestFactor);
    this.justRejected = true;
  }
}

/** Keeps one length, and leaves it only to retry a step that was not finite or whose delayed terms did not settle. */
export class FixedStepControl implements StepControl {
  stepSeconds: number;

  constructor(private readonly fixedSeconds: number) {
    this.stepSeconds = fixedSeconds;
  }

  accept(): void {
    this.stepSeconds = this.fixedSeconds;
  }

  reject(triedSeconds: number): void {
    this.stepSeconds = triedSeconds / 2;
  }
}
