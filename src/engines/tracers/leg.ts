import { WholePackets } from "../fluid/whole-packets.js";
import type { Packet, TracerOwner } from "../packet/packet.js";

/** The tracers of one flow in one direction. */
export abstract class Leg extends WholePackets implements TracerOwner {
  /** Its fluid has all got through, so the tracers that are left must too. */
  get isSpared(): boolean {
    return this.flow.tcp !== undefined && !this.flow.isActive;
  }

  abstract receive(packet: Packet): void;

  abstract lost(packet: Packet): void;

  /** Whether a tracer is a SYN or its answer, which are in none of the fluid's totals. */
  isHandshake(_packet: Packet): boolean {
    return false;
  }
}
