import type { QueueSettings } from "../../network/queue.js";
import type { Link } from "../../network/topology.js";
import type { FluidQueueLaw } from "./fluid-queue-law.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";

/** A queue discipline in its two uses. */
export interface Discipline<Settings extends QueueSettings> {
  readonly Packets: new <Packet extends QueuedPacket>(context: PacketQueueContext<Packet>) => PacketQueue<Packet>;
  fluid(settings: Settings, link: Link): FluidQueueLaw;
}

/** 0 up to 0, 1 from 1, and linear between: the continuous stand-in for a switch. */
export function ramp(position: number): number {
  return position <= 0 ? 0 : position < 1 ? position : 1;
}
