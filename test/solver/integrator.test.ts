import { describe, expect, test } from "vitest";
import { Integrator } from "../../src/solver/integrator.js";
import { solverMethods } from "../../src/solver/system.js";
import { addComponent, integratorFor, runTo } from "./problems.js";

describe.each(solverMethods)("%s", (method) => {
  const sine = () => integratorFor({ start: [0], slopes: (t) => [Math.cos(t)] }, { method, stepSeconds: 0.05 });

  test("the dense output is accurate between steps", () => {
    const integrator = sine();
    while (integrator.step(6) < 6) {
      const time = 0.3 * integrator.stepStartTime + 0.7 * integrator.time;
      expect(integrator.valueAt(0, time)).toBeCloseTo(Math.sin(time), 4);
    }
    let cursor = 12345;
    for (const time of [5, 1, 1.1, 3]) {
      cursor = integrator.history.locate(time, cursor);
      expect(integrator.history.value(0)).toBeCloseTo(Math.sin(time), 4);
      expect(integrator.history.slope(0)).toBeCloseTo(Math.cos(time), 3);
    }
  });

  test("a jump within a step comes back one delay later", () => {
    const integrator = integratorFor({ start: [1, 0], slopes: (t, _y, past) => [1, past(0, t - 1)] }, { method });
    while (integrator.time < 0.5) integrator.step(Infinity);
    integrator.truncate(0.5);
    expect(integrator.state[0]).toBeCloseTo(1.5, 6);
    integrator.state[0] = 0;
    expect(integrator.valueAt(0, 0.5)).toBe(0);
    // The first component is 1 for a second, rises from 1 to 1.5, and then from 0 to 1.5.
    expect(runTo(integrator, 3).state[1]).toBeCloseTo(1 + 0.625 + 1.125, 2);
  });

  test("stops with the time and the culprit when the slope is not a number", () => {
    const integrator = new Integrator(
      {
        derivative: (time, _state, slope) => slope.set([1, time > 1 ? NaN : 1]),
        describe: (component) => `queue ${component}`,
      },
      { method, tolerance: 1e-6, stepSeconds: 0.3 },
    );
    integrator.rearrange(Int32Array.of(-1, -1), 2);
    expect(() => runTo(integrator, 2)).toThrow(/t = (1|0\.9999).*queue 1/);
  });
});

test("history is pruned to the longest delay", () => {
  const integrator = integratorFor({
    start: [0],
    before: Math.sin,
    slopes: (t, _y, past) => [-past(0, t - Math.PI / 2)],
  });
  integrator.longestDelaySeconds = Math.PI / 2;
  expect(runTo(integrator, 200).state[0]).toBeCloseTo(Math.sin(200), 3);
  expect(integrator.history.length).toBeLessThan(16);
  integrator.history.locate(0, 0);
  expect(Math.abs(integrator.history.value(0))).toBeLessThanOrEqual(1);
  expect(Math.abs(integrator.history.slope(0))).toBe(0);
});

test("components added in mid-run have a constant past, and old ones keep theirs", () => {
  const integrator: Integrator = new Integrator(
    { derivative: (_time, _state, slope) => slope.fill(1) },
    { method: "dopri5", tolerance: 1e-6, stepSeconds: 1 },
  );
  for (let second = 0; second < 40; second++) {
    expect(integrator.history.addTrack(addComponent(integrator, 7, 1e-6), 7)).toBe(second);
    runTo(integrator, second + 1);
  }
  integrator.history.locate(20.5, 0);
  for (let track = 0; track < 40; track++) {
    expect(integrator.history.value(track)).toBeCloseTo(7 + Math.max(0, 20.5 - track), 9);
  }
});

test("idle time is skipped without evaluations and can be cut back", () => {
  const integrator = runTo(integratorFor({ start: [0], slopes: () => [1] }), 1);
  const { evaluations } = integrator.statistics;
  integrator.skipTo(1000);
  integrator.truncate(500);
  expect(integrator.statistics.evaluations).toBe(evaluations);
  expect(runTo(integrator, 501).state[0]).toBeCloseTo(2, 9);
  expect(integrator.history.valueAt(0, 250, new Int32Array(1), 0)).toBeCloseTo(1, 9);
});

test("a component outside error control does not shorten the steps", () => {
  const stepsWith = (absoluteTolerance: number) => {
    const integrator = integratorFor({ start: [0], slopes: (t) => [Math.cos(100 * t)] });
    integrator.setTolerance(0, absoluteTolerance, 0);
    return runTo(integrator, 10).statistics.steps;
  };
  expect(stepsWith(Infinity)).toBeLessThan(10);
  expect(stepsWith(1e-6)).toBeGreaterThan(300);
});
