import type { FlowClass } from "./flow-class.js";
import type { Gates } from "./gates.js";
import type { Solution } from "./solution.js";

/** An island without TCP is paced as if it had this round trip, and none as if it had a shorter one. */
const SHORTEST_TYPICAL_SECONDS = 0.015;
const LONGEST_TYPICAL_SECONDS = 0.3;
const SLICES_PER_ROUND_TRIP = 3;
/** How many times in a typical round trip a state may relax. A small island can afford more. */
const RELAXATIONS_IF_SMALL = 8;
const RELAXATIONS_IF_LARGE = 3;
const MOST_CLASSES_IF_SMALL = 40;
/** In relaxation times. Longer steps would leave an idle queue rattling at the size of the tolerance. */
const STABLE_STEP = 2.8;

/** Sets an island's time scales from its round trips, and returns the length of a slice. */
export function setPace(solution: Solution, gates: Gates, classes: readonly FlowClass[]): number {
  let [logSum, tcpFlows] = [0, 0];
  const flowsByRow = new Float64Array(solution.gates.rowCount);
  const rateByRow = new Float64Array(solution.gates.rowCount);
  for (const flowClass of classes) {
    let [flows, rounds] = [0, 0];
    for (const bundle of flowClass.bundles) {
      flows += bundle.flows;
      rounds += bundle.flows / bundle.roundTripSeconds;
    }
    if (flows === 0 || !flowClass.traffic.law) continue;
    flowClass.roundTripSeconds = flows / rounds;
    logSum += flows * Math.log(flowClass.roundTripSeconds);
    tcpFlows += flows;
    const { rows, dataGates } = flowClass.path;
    for (let index = 0; index < dataGates; index++) {
      flowsByRow[solution.gates.numberOf(rows[index])] += flows;
      rateByRow[solution.gates.numberOf(rows[index])] += rounds;
    }
  }
  const meanSeconds = tcpFlows > 0 ? Math.exp(logSum / tcpFlows) : 0;
  const typicalSeconds = Math.min(LONGEST_TYPICAL_SECONDS, Math.max(SHORTEST_TYPICAL_SECONDS, meanSeconds));
  const relaxations = classes.length <= MOST_CLASSES_IF_SMALL ? RELAXATIONS_IF_SMALL : RELAXATIONS_IF_LARGE;
  solution.fastestPerSecond = relaxations / typicalSeconds;
  let shortestSeconds = gates.laneQueues.length > 0 ? 0 : typicalSeconds;
  for (let queue = 0; queue < gates.fifos.links.length; queue++) {
    const number = solution.gates.numberOf(gates.fifos.rowOf(queue));
    const seconds = flowsByRow[number] / rateByRow[number] || 0;
    gates.fifos.setRoundTrip(queue, seconds);
    shortestSeconds = Math.min(shortestSeconds, seconds);
  }
  solution.integrator.longestStepSeconds = STABLE_STEP * Math.max(shortestSeconds, 1 / solution.fastestPerSecond);
  return typicalSeconds / SLICES_PER_ROUND_TRIP;
}
