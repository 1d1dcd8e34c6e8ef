import type { EngineContext } from "../../network/engine.js";
import { Forwarder } from "./forwarder.js";
import type { PacketPlane } from "./plane.js";
import type { NodeModelFactory } from "./port.js";

export function createPacketPlane(context: EngineContext, createNodeModel: NodeModelFactory): PacketPlane {
  return new Forwarder(context, createNodeModel);
}
