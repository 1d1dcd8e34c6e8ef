import type { TcpSettings, TcpSinkSettings } from "../../network/agents.js";

/** A connection's two ends, as a fluid knows them. */
export interface TcpEnds {
  readonly sender: TcpSettings;
  /** Undefined if no sink is there: the data crosses the network and nothing answers. */
  readonly sink: TcpSinkSettings | undefined;
}

/** The most packets that a sender has in flight. */
export function windowCapOf(settings: TcpSettings): number {
  return Math.max(1, Math.floor(Math.min(settings.windowLimitPackets, settings.maxCwndPackets || Infinity)));
}

export function acksPerPacketOf({ sender, sink }: TcpEnds): number {
  if (sink === undefined) return 0;
  // A TFRC sink reports once a round trip, which is next to no load.
  return sink.protocol === "tfrc" ? 0 : sink.ackDelaySeconds > 0 && sender.windowLimitPackets >= 2 ? 0.5 : 1;
}

/** It sends at a rate, and not as ACKs come. */
export function isEquationBased({ protocol }: TcpSettings): boolean {
  return protocol === "tfrc" || protocol === "dccp-tfrc";
}

/** TFRC and DCCP number each packet afresh, and leave what is lost. */
export function resendsLosses(settings: TcpSettings): boolean {
  return !isEquationBased(settings) && settings.protocol !== "dccp-tcplike";
}

export type Recovery = "tahoe" | "reno" | "newreno" | "sack" | "linux" | "timeout";

/** How the sender repairs a loss. SACK with a plain sink ignores duplicate ACKs. */
export function recoveryOf({ sender, sink }: TcpEnds): Recovery {
  if (!sender.usesFastRetransmit) return "timeout";
  if (sender.variant === "sack") return sink?.sendsSack ? "sack" : "timeout";
  return sender.variant === "vegas" ? "newreno" : sender.variant;
}
