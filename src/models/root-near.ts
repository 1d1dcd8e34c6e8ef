const WIDENING = 4;
const MOST_REFINEMENTS = 60;

interface RootSearch {
  readonly guess: number;
  /** How far from the guess to look first. */
  readonly width: number;
  readonly lowest: number;
  readonly highest: number;
  /** It stops when a refinement moves by less. */
  readonly tolerance: number;
}

/** Where a falling function crosses zero, or the limit beyond which it would. The last call is at the result. */
export function rootNear(falling: (x: number) => number, search: RootSearch): number {
  let near = search.guess;
  let nearValue = falling(near);
  const direction = nearValue > 0 ? 1 : -1;
  let far = near;
  let farValue = nearValue;
  for (let width = search.width; farValue * direction > 0; width *= WIDENING) {
    near = far;
    nearValue = farValue;
    far = Math.max(search.lowest, Math.min(search.highest, near + direction * width));
    if (far === near) return far;
    farValue = falling(far);
  }
  // False position, with the Illinois rule.
  for (let round = 0; round < MOST_REFINEMENTS && farValue !== 0; round++) {
    const x = far - (farValue * (far - near)) / (farValue - nearValue);
    const value = falling(x);
    if (round > 0 && Math.abs(x - far) < search.tolerance) return x;
    if (value * farValue < 0) {
      near = far;
      nearValue = farValue;
    } else nearValue /= 2;
    far = x;
    farValue = value;
  }
  return far;
}
