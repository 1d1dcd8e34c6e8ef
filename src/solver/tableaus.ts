/**
 * An explicit Runge-Kutta method whose last row holds the weights, so that its last stage is the slope at the step's
 * end and serves as the next step's first.
 */
export interface Tableau {
  /** The times of the stages after the first, as shares of the step. */
  readonly nodes: readonly number[];
  /** For each of those stages, the weights of the earlier ones. */
  readonly rows: readonly (readonly number[])[];
  /** The weights less those of the embedded method. */
  readonly errorWeights: readonly number[];
  /** The weights of the dense output's quartic term. */
  readonly bulgeWeights: readonly number[];
}

/** Dormand and Prince's 5(4) pair, with its dense output of order 4. */
export const dormandPrince: Tableau = {
  nodes: [1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1],
  rows: [
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  ],
  errorWeights: [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
  bulgeWeights: [
    -12715105075 / 11282082432,
    0,
    87487479700 / 32700410799,
    -10690763975 / 1880347072,
    701980252875 / 199316789632,
    -1453857185 / 822651844,
    69997945 / 29380423,
  ],
};

/** The classical method of order 4. It estimates no error, and its dense output is the plain cubic. */
export const classicalRungeKutta: Tableau = {
  nodes: [1 / 2, 1 / 2, 1, 1],
  rows: [[1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]],
  errorWeights: [],
  bulgeWeights: [],
};
