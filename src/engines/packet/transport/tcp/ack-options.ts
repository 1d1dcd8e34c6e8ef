import type { Packet } from "../../packet.js";
import type { Range } from "../../../../models/tcp/ranges.js";
import { NO_TCP_FIELDS, type TcpFields } from "../../../../network/packet-events.js";

export const NO_BLOCKS: readonly Range[] = [];

/** The header of a data packet whose sender wants its time of sending echoed. */
export const ASKS_FOR_ECHO: object = Object.freeze({});

/** An ACK has this header only if it has something to say beyond its number. */
export class AckOptions {
  constructor(
    readonly echoSeconds: number,
    readonly sackBlocks: readonly Range[],
  ) {}

  get tcpFields(): TcpFields {
    return { ...NO_TCP_FIELDS, sackBlockCount: this.sackBlocks.length };
  }
}

const NO_OPTIONS = new AckOptions(0, NO_BLOCKS);

export function optionsOf(ack: Packet): AckOptions {
  return ack.header instanceof AckOptions ? ack.header : NO_OPTIONS;
}
