import type { LinkObject } from "./link.js";

/** From now on the senders that cross this link are real packets, those that are running too. */
export function carryPacketsOnly({ link, context }: LinkObject): void {
  if (link.needsPackets) return;
  link.needsPackets = context.network.routing.hasPacketModels = true;
  if (context.isRunning) for (const node of context.nodes) for (const endpoint of node.endpoints) endpoint.edited();
}
