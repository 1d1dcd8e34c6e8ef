import { type Agent, packetTypesOf, type TcpSettings } from "../../network/agents.js";
import { NO_TCP_FIELDS, type PacketHeader } from "../../network/packet-events.js";
import { ACK, PUSH, SYN } from "../packet/transport/full/segment.js";

/** FullTcp names packets by the end that sends them, and not by what they carry. */
export function tracerTypeOf(settings: TcpSettings, from: Agent, carries: "data" | "ack"): string {
  if (settings.protocol !== "full") return packetTypesOf(settings)[carries];
  return from.kind === "tcp" && from.settings.isListening ? "ack" : "tcp";
}

/** The number that a trace shows for a segment. FullTcp counts bytes, its SYN being byte 0. */
export function shownSequence({ protocol, payloadBytes }: TcpSettings, segment: number): number {
  return protocol === "full" && segment > 0 ? 1 + (segment - 1) * payloadBytes : segment;
}

export function segmentOf({ protocol, payloadBytes }: TcpSettings, sequence: number): number {
  return protocol === "full" && sequence > 0 ? 1 + Math.round((sequence - 1) / payloadBytes) : sequence;
}

export function dataHeaderOf({ protocol, headerBytes }: TcpSettings, segment: number): PacketHeader | undefined {
  if (protocol !== "full") return undefined;
  const [ack, controls] = segment === 0 ? [-1, SYN | PUSH] : [1, ACK];
  return { tcpFields: { ack, controls, headerBytes, sackBlockCount: 0 } };
}

/** `segment` is the last that has come in order. */
export function ackHeaderOf(
  settings: TcpSettings,
  segment: number,
  headerBytes: number,
  sackBlockCount: number,
): PacketHeader | undefined {
  if (settings.protocol !== "full")
    return sackBlockCount > 0 ? { tcpFields: { ...NO_TCP_FIELDS, sackBlockCount } } : undefined;
  const controls = ACK | PUSH | (segment === 0 ? SYN : 0);
  return { tcpFields: { ack: shownSequence(settings, segment + 1), controls, headerBytes, sackBlockCount } };
}
