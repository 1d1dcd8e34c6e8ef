import type { Agent } from "../../network/agents.js";
import type { Values } from "../../network/declarations.js";
import { CONGESTION_MARK, ECN_CAPABLE } from "../../network/packet-events.js";
import type { QueueDeclaration } from "../../network/queue.js";
import type { FluidQueueLaw } from "./fluid-queue-law.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";

/** A queue discipline: its class, its rule for packets and its law for fluid. */
export interface Discipline<Settings extends { readonly kind: string }> {
  readonly kind: Settings["kind"];
  /** Absent for one whose settings a script builds up with methods, which `ns/` has. */
  readonly declaration?: QueueDeclaration<Settings>;
  readonly Packets: new <Packet extends QueuedPacket>(context: PacketQueueContext<Packet>) => PacketQueue<Packet>;
  fluid(settings: Settings, bytesPerSecond: number): FluidQueueLaw;
  /** What the law leaves out, of these settings or of this sender's traffic. */
  approximationOf?(settings: Settings, sender: Agent): string | undefined;
}

/** For settings that follow from the variables alone. Queues with equal values then share one record. */
export function shared<Settings>(settingsOf: (values: Values) => Settings): (values: Values) => Settings {
  return (values) => values.derive(settingsOf);
}

/** 0 up to 0, 1 from 1, and linear between: the continuous stand-in for a switch. */
export function ramp(position: number): number {
  return position <= 0 ? 0 : position < 1 ? position : 1;
}

/** Limits the rate of a value so that it comes to rest at its bounds instead of crossing them. */
export function boundedRate(rate: number, value: number, highest: number, fastestPerSecond: number): number {
  return Math.max(-value * fastestPerSecond, Math.min(rate, (highest - value) * fastestPerSecond));
}

export function markIfCapable<Packet extends QueuedPacket>(
  context: PacketQueueContext<Packet>,
  packet: Packet,
): boolean {
  if ((packet.flags & ECN_CAPABLE) === 0) return false;
  packet.flags |= CONGESTION_MARK;
  context.marked(packet);
  return true;
}
