import { clumpingIn, evennessOf, type RoundTripMix } from "../../../models/many/clumping.js";
import type { FlowClass } from "./flow-class.js";
import type { Gates } from "./gates.js";
import type { Solution } from "./solution.js";

/** An island without TCP is paced as if it had this round trip, and none as if it had a shorter one. */
const SHORTEST_TYPICAL_SECONDS = 0.015;
const LONGEST_TYPICAL_SECONDS = 0.3;
/** In a typical round trip: the slices, and how many times a state may relax. A small island can afford more. */
const FINE_PACE = { slices: 3, relaxations: 8, slack: 0.3 };
const COARSE_PACE = { slices: 2, relaxations: 1.5, slack: 3 };

const MOST_EXTRA_SLACK = 4;
const MOST_CLASSES_IF_SMALL = 40;
/** In relaxation times. Longer steps would leave an idle queue rattling at the size of the tolerance. */
const STABLE_STEP = 2.8;

/** The TCP flows that send data through each gate, by its number. */
class Crowds {
  readonly flows: Float64Array;
  /** Sums over them of one over the round trip, and of its square. */
  readonly rounds: Float64Array;
  readonly squares: Float64Array;
  readonly openLoopFlows: Float64Array;
  readonly longestWaitSeconds: Float64Array;

  constructor(gateCount: number) {
    this.flows = new Float64Array(gateCount);
    this.rounds = new Float64Array(gateCount);
    this.squares = new Float64Array(gateCount);
    this.openLoopFlows = new Float64Array(gateCount);
    this.longestWaitSeconds = new Float64Array(gateCount);
  }

  roundTripSeconds(gate: number): number {
    return this.flows[gate] / this.rounds[gate] || 0;
  }

  mixAt(gate: number): RoundTripMix {
    return { flows: this.flows[gate], rounds: this.rounds[gate], squares: this.squares[gate] };
  }

  clumpingOf(gate: number, ownSeconds: number): number {
    return clumpingIn(this.mixAt(gate), ownSeconds, this.longestWaitSeconds[gate]);
  }
}

/** Sets an island's time scales from its round trips, and returns the length of a slice. */
export function setPace(solution: Solution, gates: Gates, classes: readonly FlowClass[]): number {
  const table = solution.gates;
  const crowds = new Crowds(table.rowCount);
  let logSum = 0;
  let tcpFlows = 0;
  for (const flowClass of classes) {
    let flows = 0;
    let rounds = 0;
    let squares = 0;
    for (const bundle of flowClass.bundles) {
      flows += bundle.flows;
      rounds += bundle.flows / bundle.roundTripSeconds;
      squares += bundle.flows / (bundle.roundTripSeconds * bundle.roundTripSeconds);
    }
    const { rows, dataGates } = flowClass.path;
    if (!flowClass.traffic.law) for (const row of rows) crowds.openLoopFlows[table.numberOf(row)] += flows;
    if (flows === 0 || !flowClass.traffic.law) continue;
    flowClass.roundTripSeconds = flows / rounds;
    logSum += flows * Math.log(flowClass.roundTripSeconds);
    tcpFlows += flows;
    for (let index = 0; index < dataGates; index++) {
      const gate = table.numberOf(rows[index]);
      crowds.flows[gate] += flows;
      crowds.rounds[gate] += rounds;
      crowds.squares[gate] += squares;
    }
  }
  const meanSeconds = tcpFlows > 0 ? Math.exp(logSum / tcpFlows) : 0;
  const typicalSeconds = Math.min(LONGEST_TYPICAL_SECONDS, Math.max(SHORTEST_TYPICAL_SECONDS, meanSeconds));
  const { slices, relaxations, slack } = classes.length <= MOST_CLASSES_IF_SMALL ? FINE_PACE : COARSE_PACE;
  solution.fastestPerSecond = relaxations / typicalSeconds;

  let shortestSeconds = gates.laneQueues.length > 0 ? 0 : typicalSeconds;
  for (let queue = 0; queue < gates.fifos.links.length; queue++) {
    const gate = table.numberOf(gates.fifos.rowOf(queue));
    gates.fifos.setRoundTrip(
      queue,
      crowds.roundTripSeconds(gate),
      crowds.rounds[gate] / crowds.squares[gate],
      Math.min(1, slack),
    );
    const isSteady = crowds.flows[gate] === 0 || gates.fifos.links[queue].queue.settings.kind === "xcp";
    gates.fifos.setSteadyFlows(queue, isSteady ? crowds.flows[gate] + crowds.openLoopFlows[gate] : 0);
    gates.fifos.setCrowd(queue, crowds.flows[gate], evennessOf(crowds.mixAt(gate)));
    crowds.longestWaitSeconds[gate] = gates.fifos.longestWaitSeconds(queue);
    shortestSeconds = Math.min(shortestSeconds, crowds.roundTripSeconds(gate));
  }
  solution.integrator.longestStepSeconds = STABLE_STEP * Math.max(shortestSeconds, 1 / solution.fastestPerSecond);

  for (const flowClass of classes) {
    const { rows, dataGates } = flowClass.path;
    // A class with a short round trip soon forgets an error.
    flowClass.setSlack(slack * Math.min(MOST_EXTRA_SLACK, Math.max(1, typicalSeconds / flowClass.roundTripSeconds)));
    flowClass.clumping = 0;
    for (let index = 0; index < dataGates; index++) {
      const clumping = crowds.clumpingOf(table.numberOf(rows[index]), flowClass.roundTripSeconds);
      flowClass.clumping = Math.max(flowClass.clumping, clumping);
    }
  }
  return typicalSeconds / slices;
}
