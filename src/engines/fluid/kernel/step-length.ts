// Error control sees only the equations that it is given. These rules keep those close to the network's own.
import type { Solution } from "./solution.js";

/** Dormand and Prince's method damps a decay of up to about three times a step. */
const STABLE_RELAXATIONS = 3.1;
/** A step may span this many round trips of a queue's pools, however its law and noise are moving. */
const UNSETTLED_ROUNDS = 2.5;
const SETTLING_TIMES_PER_STEP = 2;
/** A step that solves a queue's noise or law algebraically may move them by this share. */
const SETTLED_CHANGE_SHARE = 0.05;
const SETTLED_CHANGE_PACKETS = 0.5;
/** Without windows, a queue's law may lag by this many slices whatever it does. */
const UNCLOCKED_SLICES = 4;
/** A law that switches, such as a marking threshold, is not followed more closely than this. */
const SHORTEST_STEP_SLICES = 1 / 8;
/** A queue this near a corner, in packets, is at it. */
const CORNER_PACKETS = 0.05;
/** Settling begins this share of a step before a corner, so a step ends that far short of one. */
const CORNER_MARGIN = 1 + 1 / SETTLING_TIMES_PER_STEP;

/** With no equations to solve. */
const IDLE_STEP_SECONDS = 1;

// What a step may be wrong by, at a slack of 1.
const BACKLOG_TOLERANCE_PACKETS = 0.25;
const BACKLOG_TOLERANCE_SHARE = 0.01;
const BACKLOG_WEIGHT = 5;
const WINDOW_TOLERANCE_PACKETS = 0.02;
const WINDOW_WEIGHT = 5;
const LAW_WEIGHT = 10;
/** A law that relaxes more often than this in a round trip counts as settled. */
const LAW_RELAXATIONS = 2.4;

/** `scale` is `--tolerance` over its default. A large network has more `slack`. */
export function setTolerances(
  { layout, integrator, poolEquations, equations }: Solution,
  scale: number,
  slack: number,
): void {
  equations.stations.lawRelaxations = LAW_RELAXATIONS / slack / Math.sqrt(scale);
  const { windows, backlogs, station: columns } = layout;
  const [initial, tolerances] = [new Float64Array(integrator.size), new Float64Array(integrator.size)];
  layout.windowParts.forEach(({ roundTripSeconds }, row) => {
    const [absolute] = poolEquations.stateOf(WINDOW_TOLERANCE_PACKETS * slack * scale, roundTripSeconds);
    for (const column of [0, 1]) integrator.setTolerance(windows.at(column, row), absolute, WINDOW_WEIGHT * slack);
  });
  const queueSlack = Math.min(1, slack);
  for (const { queue, row, packetBytes } of layout.stations) {
    if (!queue) continue;
    const pipeBytes = columns.bytesPerSecond[row] * columns.poolRoundTripSeconds[row];
    const bytes = BACKLOG_TOLERANCE_PACKETS * packetBytes + BACKLOG_TOLERANCE_SHARE * pipeBytes;
    integrator.setTolerance(backlogs.at(0, row), bytes * queueSlack * scale, BACKLOG_WEIGHT * queueSlack);
    queue.law.initialise(initial, tolerances, queue.lawAt);
    for (let at = queue.lawAt; at < queue.lawAt + queue.law.stateCount; at++) {
      integrator.setTolerance(at, tolerances[at] * scale, LAW_WEIGHT);
    }
  }
}

/** Sets the longest next step, and what is solved algebraically in it, by the last evaluation. */
export function planStep(solution: Solution, wantedSeconds: number, sliceSeconds: number, scale: number): void {
  const { layout, integrator, equations } = solution;
  const { station: columns, backlogs, pools } = layout;
  const { slope, state } = integrator;
  const changeShare = SETTLED_CHANGE_SHARE * Math.sqrt(scale);
  let seconds = Math.min(wantedSeconds, integrator.size > 0 ? integrator.plannedStepSeconds : IDLE_STEP_SECONDS);
  let fastestPerSecond = 0;
  equations.measureResponse(false);
  for (let row = 0; row < backlogs.rows; row++) {
    const law = layout.laws[row];
    if (!law) continue;
    const backlog = state[backlogs.start + row];
    const growth = slope[backlogs.start + row];
    const packetBytes = columns.packetBytes[row];
    const relaxation = columns.responseBytesPerSecond[row] / columns.serviceBytesPerSecond[row];
    fastestPerSecond = Math.max(fastestPerSecond, relaxation);
    if (columns.noiseWidthBytes[row] === 0 && growth !== 0) {
      const bufferBytes = columns.bufferBytes[row] + columns.bufferPackets[row] * packetBytes;
      const distance = growth > 0 ? bufferBytes - backlog : backlog;
      const cornerSeconds = distance / Math.abs(growth) / CORNER_MARGIN;
      if (distance > CORNER_PACKETS * packetBytes) seconds = Math.min(seconds, Math.max(sliceSeconds, cornerSeconds));
    }
    if (columns.noiseWidthBytes[row] === 0 && law.stateCount === 0 && !law.scheduler) continue;
    const roundTripSeconds = columns.poolRoundTripSeconds[row] + columns.waitSeconds[row];
    const ownSeconds =
      columns.poolRoundTripSeconds[row] > 0 ? UNSETTLED_ROUNDS * roundTripSeconds : UNCLOCKED_SLICES * sliceSeconds;
    if (seconds <= ownSeconds) continue;
    let settledSeconds = (changeShare * backlog + SETTLED_CHANGE_PACKETS * packetBytes) / Math.abs(growth);
    for (let at = layout.lawAt[row], end = at + law.stateCount; at < end; at++) {
      settledSeconds = Math.min(
        settledSeconds,
        (2 * changeShare * Math.abs(state[at]) + integrator.toleranceOf(at)) / Math.abs(slope[at]) || Infinity,
      );
    }
    seconds = Math.min(seconds, Math.max(ownSeconds, settledSeconds));
  }
  for (let row = 0; row < layout.windowParts.length; row++) {
    // A control that settles at one window steers each round trip, and is asked only between steps.
    const isSteered = pools.relativeVariance[row] === 0 && layout.windowParts[row].law && layout.flows[row] > 0;
    if (isSteered && !solution.poolEquations.hearsRates) seconds = Math.min(seconds, pools.roundTripSeconds[row] / 2);
  }
  // Solving the ACK clock doubles the work of an evaluation, so it must more than double the step.
  const stableSeconds = STABLE_RELAXATIONS / fastestPerSecond;
  equations.solvesAckClock = seconds > 2 * stableSeconds && !solution.poolEquations.hearsRates;
  integrator.longestStepSeconds = equations.solvesAckClock ? seconds : Math.min(seconds, stableSeconds);
  equations.stations.settleSeconds = Math.max(sliceSeconds, integrator.longestStepSeconds) / SETTLING_TIMES_PER_STEP;
  equations.stepSeconds = integrator.longestStepSeconds;
  integrator.shortestStepSeconds = SHORTEST_STEP_SLICES * sliceSeconds;
}
