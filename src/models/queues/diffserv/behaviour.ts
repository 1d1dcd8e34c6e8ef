import { SimulationError } from "../../../network/errors.js";
import {
  type DiffServSettings,
  type PerHopBehaviour,
  type PhysicalQueueSettings,
  policyIndexOf,
} from "../../../network/queue-diffserv.js";
import type { FlowLabel } from "../fluid-queue-law.js";

const BEST_EFFORT: PerHopBehaviour = { queue: 0, precedence: 0 };

/** As in ns-2, an unknown code point goes to the first queue. */
export function behaviourOf(settings: DiffServSettings, codePoint: number): PerHopBehaviour {
  return settings.behaviours.get(codePoint) ?? BEST_EFFORT;
}

/** The index of the flow's policy. An edge must have one for all its traffic; elsewhere -1 is traffic with none. */
export function policyOfFlow(settings: DiffServSettings, flow: FlowLabel): number {
  const index = policyIndexOf(settings.policies, flow.sourceNode, flow.destinationNode);
  if (index < 0 && settings.isEdge) {
    throw new SimulationError(
      `a dsRED/edge queue has no policy for the traffic from node ${flow.sourceNode} to node ${flow.destinationNode}; give it one with addPolicyEntry`,
    );
  }
  return index;
}

/** Whether packets of precedence `other` count in the average of `precedence`, and update it when they arrive. */
export function countsTowards(mode: PhysicalQueueSettings["mode"], other: number, precedence: number): boolean {
  return mode === "WRED" || (mode === "RIO-C" ? other <= precedence : other === precedence);
}
