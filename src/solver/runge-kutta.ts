import type { Derivative } from "./system.js";
import type { Tableau } from "./tableaus.js";
import type { Stepper, Workspace } from "./workspace.js";

const termsPerSum = 6;

/** A weighted sum of stages, padded with zero weights to a fixed length so that one pass over memory forms it. */
interface StageSum {
  readonly weights: Float64Array;
  readonly stages: Int32Array;
}

function stageSum(row: readonly number[]): StageSum {
  const used = [...row.keys()].filter((stage) => row[stage] !== 0);
  const sum = { weights: new Float64Array(termsPerSum), stages: new Int32Array(termsPerSum) };
  sum.stages.set(used);
  sum.weights.set(used.map((stage) => row[stage]));
  return sum;
}

/** Steps by any {@link Tableau}. */
export class RungeKuttaStepper implements Stepper {
  private readonly rows: StageSum[];
  private readonly errorSum: StageSum;
  private readonly bulgeSum: StageSum;
  private stages: Float64Array[] = [];
  private zeros = new Float64Array(0);

  constructor(
    private readonly tableau: Tableau,
    private readonly work: Workspace,
    private readonly derivative: Derivative,
  ) {
    this.rows = tableau.rows.map(stageSum);
    this.errorSum = stageSum(tableau.errorWeights);
    this.bulgeSum = stageSum(tableau.bulgeWeights);
  }

  attempt(time: number, stepSeconds: number): void {
    const { work, rows } = this;
    if (this.stages[0] !== work.slope) this.allocate();
    for (let row = 0; row < rows.length; row++) {
      const count = row === rows.length - 1 ? work.size : Math.min(work.size, work.feedingCount);
      this.combine(work.endState, work.state, rows[row], stepSeconds, count);
      this.derivative(time + this.tableau.nodes[row] * stepSeconds, work.endState, this.stages[row + 1]);
    }
    if (this.tableau.errorWeights.length === 0) return void work.error.fill(0);
    this.combine(work.error, this.zeros, this.errorSum, stepSeconds, work.size);
    this.combine(work.bulge, this.zeros, this.bulgeSum, stepSeconds, work.size);
  }

  private allocate(): void {
    const { slope, endSlope } = this.work;
    this.stages = [slope, ...this.rows.slice(1).map(() => new Float64Array(slope.length)), endSlope];
    this.zeros = new Float64Array(slope.length);
  }

  private combine(result: Float64Array, base: Float64Array, sum: StageSum, stepSeconds: number, count: number): void {
    const { weights, stages: index } = sum;
    const { stages } = this;
    // V8 would read the weights anew after each write to `result`.
    const w0 = weights[0];
    const w1 = weights[1];
    const w2 = weights[2];
    const w3 = weights[3];
    const w4 = weights[4];
    const w5 = weights[5];
    const k0 = stages[index[0]];
    const k1 = stages[index[1]];
    const k2 = stages[index[2]];
    const k3 = stages[index[3]];
    const k4 = stages[index[4]];
    const k5 = stages[index[5]];
    for (let i = 0; i < count; i++) {
      const slope = w0 * k0[i] + w1 * k1[i] + w2 * k2[i] + w3 * k3[i] + w4 * k4[i] + w5 * k5[i];
      result[i] = base[i] + stepSeconds * slope;
    }
  }
}
