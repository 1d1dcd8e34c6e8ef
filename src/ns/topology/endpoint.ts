import type { Agent } from "../../network/agents.js";
import type { Value } from "../../tcl/values/value.js";
import type { NsContext, Output } from "../context.js";
import { NsObject } from "../tables/ns-object.js";

/** An agent, as nodes and the simulator see it. Its maker adds `agent` to the network. */
export abstract class Endpoint extends NsObject {
  abstract readonly agent: Agent;

  /** Tells the engine that `agent` was edited. */
  edited(): void {
    if (this.context.isRunning) this.context.engine.agents.agentChanged(this.agent);
  }

  /** Called at `$ns run` if it is attached, in ns-2's order, before the engine starts. */
  prepare(): void {}

  /** From now on nam knows it by this name, and its traced variables go to this file too. */
  shownInNam(_name: string, _output: Output): void {}

  connectTo(peer: Endpoint): void {
    this.agent.destinationNode = addressOf(peer.agent);
    this.agent.destinationPort = peer.agent.port;
    this.edited();
  }
}

export function endpointOf(context: NsContext, handle: Value): Endpoint {
  return context.expect(handle, Endpoint, "an agent");
}

/** Its node's id. ns-2 gives 0 once it is detached, and -1 before it is ever attached. */
export function addressOf(agent: Agent): number {
  return agent.node?.id ?? (agent.port < 0 ? -1 : 0);
}
