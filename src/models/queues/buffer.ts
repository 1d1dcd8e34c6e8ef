// The two ways in which ns-2's queues read their limit, for packets and for fluid.
import { positive, type Values } from "../../network/declarations.js";
import type { QueueLoad } from "./fluid-queue-law.js";

export interface BufferSettings {
  readonly limitPackets: number;
  /** The limit is then `limitPackets` times `meanPacketBytes`. */
  readonly countsBytes: boolean;
  readonly meanPacketBytes: number;
}

export function bufferOf(values: Values, bytesFlag = "queue_in_bytes_"): BufferSettings {
  return {
    limitPackets: values.number("limit_"),
    countsBytes: values.flag(bytesFlag),
    meanPacketBytes: positive(values, "mean_pktsize_"),
  };
}

interface Contents {
  readonly length: number;
  readonly bytes: number;
}

/** In the buffer's unit, bytes or packets. */
export function limitOf(buffer: BufferSettings): number {
  return buffer.countsBytes ? buffer.limitPackets * buffer.meanPacketBytes : buffer.limitPackets;
}

export function lengthOf(buffer: BufferSettings, waiting: Contents): number {
  return buffer.countsBytes ? waiting.bytes : waiting.length;
}

export function fluidLength(buffer: BufferSettings, load: QueueLoad): number {
  if (load.waitingBytes <= 0) return 0;
  return buffer.countsBytes ? load.waitingBytes : load.waitingBytes / load.packetBytes;
}

/** Turns a length in the buffer's unit into packets, of the mean size if it counts bytes. */
export function inPackets(buffer: BufferSettings, length: number): number {
  return buffer.countsBytes ? length / buffer.meanPacketBytes : length;
}

/** DropTail's rule: an arrival that would reach the limit is refused, so the queue holds one less. */
export function wouldReachLimit(buffer: BufferSettings, waiting: Contents, packetBytes: number): boolean {
  return lengthOf(buffer, waiting) + (buffer.countsBytes ? packetBytes : 1) >= limitOf(buffer);
}

export function admitsNothing(buffer: BufferSettings, packetBytes: number): boolean {
  return (buffer.countsBytes ? packetBytes : 1) >= limitOf(buffer);
}

/** The most that can wait under `wouldReachLimit`. */
export function bytesBelowLimit(buffer: BufferSettings, packetBytes: number): number {
  return Math.max(0, bytesUpToLimit(buffer, packetBytes) - packetBytes);
}

/** The most that can wait under RED's rule, which lets in the arrival that reaches or crosses the limit. */
export function bytesUpToLimit(buffer: BufferSettings, packetBytes: number): number {
  if (buffer.limitPackets <= 0) return 0;
  return buffer.countsBytes ? limitOf(buffer) + packetBytes / 2 : buffer.limitPackets * packetBytes;
}
