/**
 * Packet events on their way to becoming text, as plain numbers that another thread can read. An event is a head and
 * its two nodes. Several events in a row mostly share a time or a packet, so those are given only where they change.
 */
export interface Batch {
  readonly format: LineFormat;
  readonly words: Int32Array;
  readonly wordCount: number;
  readonly timesSeconds: Float64Array;
  /** The names of the packets' types. */
  readonly types: readonly string[];
  /** Hierarchical addresses, such as `0.1.2`, by node id. A node without one goes by its id. */
  readonly addresses: readonly (string | undefined)[];
}

/** `tcp-headers` is `ns` under `Trace set show_tcphdr_ 1`. */
export type LineFormat = "ns" | "tcp-headers" | "nam";

/** A head is the event's letter and these bits. With NEW_PACKET, the packet's words follow the event's. */
export const LETTER = 0xff;
export const NEW_TIME = 0x100;
export const NEW_PACKET = 0x200;
export const EVENT_WORDS = 3;

export const enum Field {
  Type,
  Bytes,
  Flags,
  FlowId,
  SourceNode,
  SourcePort,
  DestinationNode,
  DestinationPort,
  Sequence,
  Uid,
  /** These are only in the format that shows them. */
  Ack,
  Controls,
  HeaderBytes,
  SackBlockCount,
  Count,
}

/** What the second thread is sent. It sets `outcome` to WRITTEN or, if the file failed, to the bytes that it did write. */
export interface Job {
  readonly batch: Batch;
  readonly descriptor: number;
  readonly outcome: Int32Array;
}

export const BUSY = -2;
export const WRITTEN = -1;
