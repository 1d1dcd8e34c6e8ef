// The state in which flows would settle. Fixed-rate flows follow Algorithm 1 of Jansen, Gojmerac, Menth, Reichl and
// Tran-Gia (2007); TCP flows answer each iteration's losses and delays with their law's equilibrium.
import type { SteadyState } from "../../network/steady-state.js";
import type { SteadyDemand } from "./demands.js";
import { Layout } from "./layout.js";

const MOST_ITERATIONS = 5000;
/** TCP flows start gently, as if they met these losses, so that only true bottlenecks come to queue. */
const CAUTIONS = [3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5];
/** A queue is left alone once it is this far inside the tolerance. */
const SETTLED_SHARE = 0.7;
/** A flow's law is asked again when its path has moved by this many times the imbalance that moved it. */
const STALENESS_PER_IMBALANCE = 3;
const MOST_STALENESS = 0.2;

class Solver {
  iterations = 0;
  imbalance = 0;
  /** By aggregate, the largest imbalance among its queues that have moved; 0 if none has. */
  private readonly disturbances: Float64Array;
  private readonly scheduled: Layout["sites"];

  constructor(
    private readonly layout: Layout,
    private readonly tolerance: number,
  ) {
    this.disturbances = new Float64Array(layout.aggregates.length);
    this.scheduled = layout.sites.filter((site) => site.discipline.law.scheduler);
  }

  /** Adds up all traffic afresh. */
  sweep(caution: number): void {
    this.layout.board.clearSums();
    for (const aggregate of this.layout.aggregates) aggregate.load(this.tolerance, caution);
    this.disturbances.fill(0);
    for (const site of this.scheduled) site.share();
  }

  /** Moves the queues that are out of balance, and notes the worst imbalance. */
  adjustFifos(): void {
    const { board, fifos, firstHops, nextHops, aggregateOfHop } = this.layout;
    const { disturbances } = this;
    const settled = SETTLED_SHARE * this.tolerance;
    let worst = 0;
    for (let index = 0; index < fifos.length; index++) {
      const imbalance = board.imbalance(index);
      worst = Math.max(worst, imbalance);
      if (imbalance <= settled) continue;
      const { fifo, site } = fifos[index];
      if (!site.discipline.law.scheduler) site.share();
      fifo.adjust();
      for (let hop = firstHops[index]; hop >= 0; hop = nextHops[hop]) {
        disturbances[aggregateOfHop[hop]] = Math.max(disturbances[aggregateOfHop[hop]], imbalance);
      }
    }
    this.imbalance = worst;
    this.iterations++;
  }

  /** Lets the flows whose queues have moved answer. */
  answer(): void {
    const { disturbances } = this;
    const { aggregates } = this.layout;
    for (let index = 0; index < aggregates.length; index++) {
      if (disturbances[index] > 0)
        aggregates[index].load(Math.min(MOST_STALENESS, STALENESS_PER_IMBALANCE * disturbances[index]), 0);
      disturbances[index] = 0;
    }
    for (const site of this.scheduled) site.share();
  }

  measure(): number {
    const { board } = this.layout;
    this.imbalance = 0;
    for (let index = 0; index < board.fifoCount; index++)
      this.imbalance = Math.max(this.imbalance, board.imbalance(index));
    return this.imbalance;
  }
}

/** It has converged when no queue's intake is off its service by more than `tolerance`. */
export function solveSteadyState(
  demands: readonly SteadyDemand[],
  tolerance: number,
  mostIterations = MOST_ITERATIONS,
): SteadyState {
  const layout = new Layout(demands);
  const solver = new Solver(layout, tolerance);
  for (const caution of demands.some(({ tcp }) => tcp) ? CAUTIONS : []) {
    solver.sweep(caution);
    solver.adjustFifos();
  }
  for (solver.sweep(0); solver.measure() > tolerance && solver.iterations < mostIterations; solver.sweep(0)) {
    do {
      solver.adjustFifos();
      solver.answer();
    } while (solver.imbalance > tolerance && solver.iterations < mostIterations);
  }
  const { iterations, imbalance } = solver;
  const flows = layout.aggregates.map((aggregate) => aggregate.result());
  const links = layout.sites.map((site) => site.result()).filter(({ from, to, load }) => from !== to && load > 0);
  return { hasConverged: imbalance <= tolerance, iterations, imbalance, flows, links };
}
