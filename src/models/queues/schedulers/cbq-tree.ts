import { SimulationError } from "../../../network/errors.js";
import type { CbqSettings } from "../../../network/queue-cbq.js";

/** The index of the leaf class that carries this flow id. */
export function classOfFlow(settings: CbqSettings, flowId: number): number {
  const index = settings.classOfFlowId.get(flowId);
  if (index === undefined || settings.classes[index].queue === undefined) {
    throw new SimulationError(`flow id ${flowId} crosses a CBQ link, and is bound to no class with a queue`);
  }
  return index;
}

/** From the parent up to the root. */
export function ancestorsOf(settings: CbqSettings, index: number): number[] {
  const ancestors: number[] = [];
  for (let at = settings.classes[index].parent; at >= 0; at = settings.classes[at].parent) ancestors.push(at);
  return ancestors;
}

/** The priorities that leaves have, in the order of service. */
export function prioritiesOf(settings: CbqSettings): number[] {
  const leaves = settings.classes.filter(({ queue }) => queue !== undefined);
  return [...new Set(leaves.map(({ priority }) => priority))].sort((a, b) => a - b);
}
