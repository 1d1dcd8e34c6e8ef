import type { Agent } from "../../../../network/agents.js";
import { NO_SEQUENCE } from "../endpoint.js";

/** Traces show no sequence numbers for DCCP. */
export function shownSequence(agent: Agent, sequence: number): number {
  return agent.kind === "tcp" && agent.settings.protocol === "dccp-tfrc" ? NO_SEQUENCE : sequence;
}
