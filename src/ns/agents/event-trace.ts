import type { TcpState } from "../../network/agents.js";
import { formatG } from "../../tcl/values/float-text.js";
import type { Output } from "../context.js";
import { addressOf } from "../topology/endpoint.js";
import type { SenderObject } from "./sender.js";

/** The `E` lines of `eventtrace-all`. */
export function writeEvent(
  { agent, context, kind }: SenderObject,
  events: Output,
  nam: Output | undefined,
  event: string,
  state: Readonly<TcpState>,
): void {
  const time = formatG(Math.floor(context.clock.nowSeconds * 1e6 + 0.5) / 1e6, 15);
  const node = addressOf(agent);
  const window = `${kind.traced.t_seqno_.read(state, agent.settings)} ${Math.trunc(state.cwndPackets)}`;
  events.writeLine(`E ${time} ${node} ${agent.destinationNode} TCP ${event} ${agent.flowId} ${window}`);
  const ends = `-s ${node}.${agent.port} -d ${agent.destinationNode}.${agent.destinationPort}`;
  nam?.writeLine(`E -t ${time} -o TCP -e ${event} ${ends}`);
}
