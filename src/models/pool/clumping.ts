/** Round trips that differ by this share mix their packets fully. */
const MIXING_SPREAD = 0.02;

/** The TCP flows at one buffer: their number, and the sums of 1/R and 1/R² over their round trips with empty queues. */
export interface RoundTripMix {
  flows: number;
  rounds: number;
  squares: number;
}

/** A negative count takes flows out. */
export function addToMix(mix: RoundTripMix, count: number, roundTripSeconds: number): void {
  mix.flows += count;
  mix.rounds += count / roundTripSeconds;
  mix.squares += count / (roundTripSeconds * roundTripSeconds);
}

/** From 1 if the flows have one round trip, to 0 if their packets mix fully. */
export function evennessOf({ flows, rounds, squares }: RoundTripMix): number {
  if (!(flows > 0 && rounds > 0)) return 0;
  const spread = Math.sqrt(Math.max(0, (squares * flows) / (rounds * rounds) - 1));
  return Math.max(0, 1 - spread / MIXING_SPREAD);
}

/** `PathView.clumping` for one of them, with the buffer's wait when it is full. */
export function clumpingIn(mix: RoundTripMix, ownSeconds: number, waitSeconds: number): number {
  const meanSeconds = mix.flows / mix.rounds || 0;
  if (meanSeconds === 0) return 0;
  return ((1 - evennessOf(mix)) * (meanSeconds + waitSeconds)) / (ownSeconds + waitSeconds);
}
