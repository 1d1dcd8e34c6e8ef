// Each of ns-2's protocols reads the number in its own header, which is 0 in the packets of any other.
import type { Packet } from "../packet.js";

function isDatagramType(type: string): boolean {
  return type === "cbr" || type === "udp" || type === "exp" || type === "pareto" || type === "rtp";
}

export function datagramSequenceOf(packet: Packet): number {
  return isDatagramType(packet.type) ? packet.sequence : 0;
}

export function tcpSequenceOf({ type, sequence, hiddenSequence }: Packet): number {
  return type === "tcp" || type === "ack" || type === "xcp" ? sequence : hiddenSequence;
}

/** Under a generator's name, traces look for a connection's number in the datagram header. */
export function hideSequenceIfRenamed(packet: Packet): void {
  if (!isDatagramType(packet.type)) return;
  packet.hiddenSequence = packet.sequence;
  packet.sequence = 0;
}
