import type { Agent } from "../../network/agents.js";
import type { Values } from "../../network/declarations.js";
import type { QueueSurroundings } from "../../network/queue.js";

/** What REM and the virtual queue do about congestion. When they mark, they leave other packets alone. */
export interface MarkOnlySettings {
  readonly marks: boolean;
  /** Whether any sender in the network is ECN-capable. */
  readonly meetsEcn: boolean;
}

function usesEcn(agent: Agent): boolean {
  return agent.kind === "tcp" && agent.settings.usesEcn;
}

export function markingOf(values: Values, { network }: QueueSurroundings): MarkOnlySettings {
  const marks = values.flag("markpkts_");
  return { marks, meetsEcn: marks && network.agents.some(usesEcn) };
}

export function markingApproximation({ meetsEcn }: MarkOnlySettings, sender: Agent): string | undefined {
  if (!meetsEcn || usesEcn(sender)) return undefined;
  return "with markpkts_, fluid that is not ECN-capable is dropped where ns-2 lets it pass";
}
