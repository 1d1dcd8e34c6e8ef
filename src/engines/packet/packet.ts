import type { PacketView } from "../../network/packet-events.js";

export interface PacketReceiver {
  /** The plane reuses the packet once this returns. */
  receive(packet: Packet): void;
}

/** Told what becomes of a packet, by whoever wants to count that. */
export interface PacketOwner {
  lost(packet: Packet): void;
}

/** The far end of a tracer, which never reaches a real agent. */
export interface TracerOwner extends PacketReceiver, PacketOwner {}

/** A real packet or a tracer. The fields that every hop reads come first, to share a line of the processor's cache. */
export class Packet implements PacketView {
  /** Its place in the wire, lane or pool that holds it. */
  next: Packet | undefined = undefined;
  dueSeconds = -0;
  order = 0;
  bytes = 0;
  hopsLeft = 0;
  destinationNode = 0;
  /** Set on a tracer, which is delivered here and is in no counter. */
  tracer: TracerOwner | undefined = undefined;
  uid = 0;
  type = "";
  flags = 0;
  flowId = 0;
  sourceNode = 0;
  sourcePort = 0;
  destinationPort = 0;
  sequence = 0;
  /** A connection's packet that a generator has renamed shows 0 in traces, and keeps its number here. */
  hiddenSequence = 0;
  codePoint = 0;
  sentSeconds = -0;
  /** The protocol's own header: SACK blocks, timestamps and the like. */
  header: object | undefined = undefined;
  owner: PacketOwner | undefined = undefined;
  /** For a tracer of TCP data, how many packets its flow has sent before it; otherwise -1. */
  tracerIndex = -1;
  /** Set on a routing protocol's packet, which is delivered here and not to an agent. */
  consumer: PacketReceiver | undefined = undefined;
}
