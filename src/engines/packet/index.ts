import type { EngineContext } from "../../network/engine.js";
import { Forwarder } from "./forwarder.js";
import type { PacketPlane } from "./plane.js";

export function createPacketPlane(context: EngineContext): PacketPlane {
  return new Forwarder(context);
}
