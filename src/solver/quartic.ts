// Within a step each component is a quartic in theta, which runs from 0 at the step's start to 1 at its end.
// Its five coefficients lie side by side, lowest power first, so one look-up touches one or two cache lines.

export const quarticLength = 5;

export function quarticValue(terms: Float64Array, at: number, theta: number): number {
  return (
    terms[at] + theta * (terms[at + 1] + theta * (terms[at + 2] + theta * (terms[at + 3] + theta * terms[at + 4])))
  );
}

/** The derivative with respect to theta. */
export function quarticSlope(terms: Float64Array, at: number, theta: number): number {
  return terms[at + 1] + theta * (2 * terms[at + 2] + theta * (3 * terms[at + 3] + theta * 4 * terms[at + 4]));
}

export function setConstant(terms: Float64Array, at: number, value: number): void {
  terms[at] = value;
  terms[at + 1] = terms[at + 2] = terms[at + 3] = terms[at + 4] = 0;
}
