import type { Agent } from "./agents.js";

/** The trace's event letters. `hop` is a packet handed to a LAN. */
export type PacketEvent = "enqueue" | "dequeue" | "receive" | "drop" | "hop" | "collision";

export const ECN_ECHO = 1;
export const WINDOW_REDUCED = 2;
export const CONGESTION_MARK = 4;
export const ECN_CAPABLE = 8;
/** In profile, to RIO. */
export const PRIORITY = 16;
/** Set at a drop that the queue chose to make before it was full. Flow monitors count these; traces do not show it. */
export const EARLY_DROP = 32;
/** Its sender wants each mark echoed by itself, as DCTCP does. Traces do not show it. */
export const COUNTS_MARKS = 128;

/** What a trace shows of a packet, be it real or a tracer. Packets are reused: copy what you keep. */
export interface PacketView {
  readonly uid: number;
  /** ns-2's name: tcp, ack, cbr and so on. */
  readonly type: string;
  readonly bytes: number;
  readonly flags: number;
  readonly flowId: number;
  readonly sourceNode: number;
  readonly sourcePort: number;
  readonly destinationNode: number;
  readonly destinationPort: number;
  readonly sequence: number;
  readonly header?: PacketHeader | undefined;
}

export interface PacketHeader {
  readonly tcpFields?: TcpFields;
}

/** What `show_tcphdr_` adds to a trace line. */
export interface TcpFields {
  readonly ack: number;
  /** The bits of RFC 793 and RFC 3168. */
  readonly controls: number;
  readonly headerBytes: number;
  readonly sackBlockCount: number;
}

export const NO_TCP_FIELDS: TcpFields = { ack: 0, controls: 0, headerBytes: 0, sackBlockCount: 0 };

/** Sees every packet on a link. In a fluid run, any observer on any link turns the tracers on. */
export interface PacketObserver {
  observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void;
}

/** Where a script sends drops, in place of the link's own traces. With neither part they just vanish. */
export interface DropTarget {
  readonly observer?: PacketObserver | undefined;
  readonly agent?: Agent | undefined;
}

/** An error model may set the mark on any packet, but it counts only on one that is ECN-capable. */
export function isMarked({ flags }: PacketView): boolean {
  return (flags & CONGESTION_MARK) !== 0 && (flags & ECN_CAPABLE) !== 0;
}
