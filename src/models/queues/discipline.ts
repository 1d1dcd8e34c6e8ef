import type { Agent } from "../../network/agents.js";
import type { Values } from "../../network/declarations.js";
import { CONGESTION_MARK, ECN_CAPABLE } from "../../network/packet-events.js";
import type { QueueDeclaration, QueueSettings, QueueSurroundings } from "../../network/queue.js";
import type { FluidQueueLaw } from "./fluid-queue-law.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";

/** A queue discipline: its class, its rule for packets and its law for fluid. */
export interface Discipline<Settings extends QueueSettings> {
  readonly kind: Settings["kind"];
  /** Absent for one whose settings a script builds up with methods, which `ns/` has. */
  readonly declaration?: QueueDeclaration<Settings>;
  readonly Packets: new <Packet extends QueuedPacket>(context: PacketQueueContext<Packet>) => PacketQueue<Packet>;
  fluid(settings: Settings, bytesPerSecond: number): FluidQueueLaw;
  /** What the law leaves out, of these settings or of this sender's traffic. */
  approximationOf?(settings: Settings, sender: Agent): string | undefined;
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
