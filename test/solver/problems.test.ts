import { describe, expect, test } from "vitest";
import { classicalRungeKutta, dormandPrince } from "../../src/solver/tableaus.js";
import { integratorFor, type Problem, problems, runTo } from "./problems.js";

function solve(problem: Problem, settings = {}, landings: number[] = []) {
  const integrator = integratorFor(problem, settings);
  for (const time of [...landings, problem.endTime]) runTo(integrator, time);
  const { state, statistics } = integrator;
  return { ...statistics, error: Math.max(...problem.exact.map((exact, i) => Math.abs(state[i] / exact - 1))) };
}

describe.each(problems)("$name", (problem) => {
  test("dopri5 solves it within its budget", () => {
    const { error, steps, evaluations } = solve(problem, {}, problem.kinks);
    expect(error).toBeLessThan(1e-4);
    expect(steps).toBeLessThanOrEqual(problem.stepBudget);
    expect(evaluations).toBeLessThanOrEqual(15 * problem.stepBudget);
  });

  test("a tighter tolerance gives a smaller error, with kinks left to error control", () => {
    expect(solve(problem, { tolerance: 1e-9 }).error).toBeLessThan(2e-7);
  });

  test.each(["rk4", "odex"])("%s agrees", (method) => {
    expect(solve(problem, { method }).error).toBeLessThan(1e-4);
  });
});

test("rk4 takes fixed steps and converges at order 4", () => {
  const oscillation = problems.find(({ name }) => name === "a smooth oscillation")!;
  const [coarse, fine] = [0.2, 0.05].map((stepSeconds) => solve(oscillation, { method: "rk4", stepSeconds }));
  expect([coarse.steps, fine.steps, fine.evaluations]).toEqual([50, 200, 801]);
  expect(Math.log(coarse.error / fine.error) / Math.log(4)).toBeGreaterThan(3.7);
});

test.each([dormandPrince, classicalRungeKutta])("each row of a tableau sums to its node", (tableau) => {
  const sum = (row: readonly number[]) => row.reduce((total, weight) => total + weight, 0);
  tableau.rows.forEach((row, stage) => expect(sum(row)).toBeCloseTo(tableau.nodes[stage], 13));
  expect(sum(tableau.errorWeights)).toBeCloseTo(0, 13);
  expect(sum(tableau.bulgeWeights)).toBeCloseTo(0, 13);
});
