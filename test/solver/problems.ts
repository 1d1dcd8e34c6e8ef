import { Integrator } from "../../src/solver/integrator.js";
import type { SolverSettings } from "../../src/solver/system.js";

type Past = (component: number, time: number) => number;

export interface Problem {
  name: string;
  startTime?: number;
  endTime: number;
  start: number[];
  /** The solution before the start, where it is not constant at `start`. */
  before?: (time: number) => number;
  slopes(time: number, state: Float64Array, past: Past): number[];
  exact: number[];
  /** Where a low derivative jumps. An engine lands on those that it knows of. */
  kinks?: number[];
  /** The most steps that the default method may take at a tolerance of 1e-6. */
  stepBudget: number;
}

/** Misra, Gong and Towsley's TCP and RED model (SIGCOMM 2000): window, queue and average queue. */
function tcpAndRed(dropsEnterQueue: boolean): Problem["slopes"] {
  const [flows, capacity, propagation] = [20, 1250, 0.08];
  const loss = (average: number) => (0.1 * (average - 50)) / 250;
  return (time, [window, queue, average], past) => {
    const roundTrip = propagation + queue / capacity;
    const then = time - roundTrip;
    const pastRate = past(0, then) / (propagation + past(1, then) / capacity);
    return [
      1 / roundTrip - (window / 2) * pastRate * loss(past(2, then)),
      ((dropsEnterQueue ? 1 : 1 - loss(average)) * flows * window) / roundTrip - capacity,
      -capacity * Math.log(1 - 0.002) * (queue - average),
    ];
  };
}

export const problems: Problem[] = [
  {
    name: "kinks at whole times",
    endTime: 10,
    start: [1],
    slopes: (t, _y, past) => [-past(0, t - 1)],
    exact: [10493 / 518400],
    stepBudget: 80,
  },
  {
    name: "a state-dependent delay with a jump",
    startTime: 2,
    endTime: 5.5,
    start: [1],
    before: () => 0.5,
    slopes: (_t, [y], past) => [past(0, y)],
    exact: [4 - 2 * Math.log(2 * Math.LN2 - 0.5)],
    stepBudget: 50,
  },
  {
    name: "a state-dependent delay with kinks",
    endTime: 10,
    start: [1],
    slopes: (t, [y], past) => [(y * past(0, Math.log(y) - 1)) / (t + 1)],
    kinks: [Math.E - 1, Math.E ** 2 - 1],
    exact: [(Math.E / (3 - Math.log(11))) ** Math.E],
    stepBudget: 50,
  },
  {
    name: "steps far longer than the delay",
    endTime: 10,
    start: [1],
    before: (t) => Math.exp(-t),
    slopes: (t, _y, past) => [-Math.exp(-0.001) * past(0, t - 0.001)],
    exact: [Math.exp(-10)],
    stepBudget: 100,
  },
  {
    name: "a smooth oscillation",
    endTime: 10,
    start: [0],
    before: Math.sin,
    slopes: (t, _y, past) => [-past(0, t - Math.PI / 2)],
    exact: [Math.sin(10)],
    stepBudget: 50,
  },
  {
    name: "a system with two delays",
    endTime: 3,
    start: [1, 1],
    slopes: (t, _y, past) => [past(1, t - 1), -past(0, t - 0.5)],
    kinks: [0.5, 1, 1.5],
    exact: [553 / 384, -217 / 48],
    stepBudget: 50,
  },
  {
    name: "a delay that starts at zero",
    endTime: 2,
    start: [1],
    slopes: (t, _y, past) => [Math.exp(t / 2) * past(0, t / 2)],
    exact: [Math.exp(2)],
    stepBudget: 20,
  },
  {
    name: "a look-up time that runs backwards",
    endTime: 5,
    start: [1],
    before: (t) => Math.exp(-t),
    slopes: (t, _y, past) => [-Math.exp(-2 - Math.sin(3 * t)) * past(0, t - 2 - Math.sin(3 * t))],
    exact: [Math.exp(-5)],
    stepBudget: 50,
  },
  {
    name: "TCP and RED at equilibrium",
    endTime: 30,
    start: [11, 100, 100],
    slopes: tcpAndRed(true),
    exact: [10, 100, 100],
    stepBudget: 200,
  },
  {
    name: "TCP and RED, with drops kept out of the queue",
    endTime: 30,
    start: [11, 100, 100],
    slopes: tcpAndRed(false),
    exact: [10.132452, 98.701335, 98.701335],
    stepBudget: 200,
  },
];

export function integratorFor(problem: Omit<Problem, "name" | "exact" | "stepBudget" | "endTime">, settings = {}) {
  const { startTime = 0, start, before } = problem;
  const cursors = new Int32Array(start.length);
  const all: SolverSettings = { method: "dopri5", tolerance: 1e-6, stepSeconds: 1e-3, ...settings };
  const past: Past = (component, time) =>
    before && time < startTime ? before(time) : integrator.history.valueAt(component, time, cursors, component);
  const integrator: Integrator = new Integrator(
    { derivative: (time, state, slope) => slope.set(problem.slopes(time, state, past)) },
    all,
    startTime,
  );
  for (const value of start) integrator.history.addTrack(addComponent(integrator, value, 1e-12), value);
  return integrator;
}

export function addComponent(integrator: Integrator, value: number, absoluteTolerance: number): number {
  const { size } = integrator;
  integrator.rearrange(
    Int32Array.from({ length: size + 1 }, (_, at) => (at < size ? at : -1)),
    size + 1,
  );
  integrator.state[size] = value;
  for (let component = 0; component <= size; component++) integrator.setTolerance(component, absoluteTolerance);
  return size;
}

export function runTo(integrator: Integrator, endTime: number): Integrator {
  while (integrator.time < endTime) integrator.step(endTime);
  return integrator;
}
