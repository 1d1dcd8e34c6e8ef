import type { Agent, ReceiverState, TcpState } from "./agents.js";
import type { Application } from "./applications.js";

export type Destination = Pick<Agent, "destinationNode" | "destinationPort">;

export type AgentCommand =
  /** A message of this size; Infinity is FTP's `start`. A ping agent ignores the size. Only real UDP packets carry text. */
  | { readonly kind: "send"; readonly bytes: number; readonly text?: string; readonly to?: Destination }
  /** An absolute total of packets; 0 is FTP's `stop`, and closes a two-way connection. */
  | { readonly kind: "advance-to"; readonly packets: number }
  | { readonly kind: "advance-by"; readonly packets: number }
  | { readonly kind: "set-cwnd"; readonly packets: number }
  | { readonly kind: "set-ssthresh"; readonly packets: number }
  | { readonly kind: "reset" }
  /** A two-way agent that has closed accepts another connection. */
  | { readonly kind: "listen" };

/** One sender's traffic since the run began, for reports. Bytes include headers. */
export interface FlowTotals {
  sentPackets: number;
  /** Arrivals at the far end, duplicates included. */
  receivedPackets: number;
  /** Without duplicates. */
  deliveredBytes: number;
  lostPackets: number;
  /** The one-way delays of all received packets, added up. */
  delaySumSeconds: number;
}

/** What an engine offers on agents. After `Engine.start`, whoever edits one says so at the same instant. */
export interface AgentControl {
  /** Its settings, node, destination, flow id, listener or `wantsPackets` were edited. */
  agentChanged(agent: Agent): void;
  command(agent: Agent, command: AgentCommand): void;
  startApplication(application: Application): void;
  stopApplication(application: Application): void;
  applicationChanged(application: Application): void;
  /** Counters only grow. A script that resets one is served by an offset in the ns layer. */
  tcpState(sender: Agent): Readonly<TcpState>;
  receiverState(receiver: Agent): Readonly<ReceiverState>;
  flowTotals(sender: Agent): Readonly<FlowTotals>;
  /** When its last packet arrived. Undefined if it has been fluid, which keeps no such time. */
  lastArrivalSeconds(sender: Agent): number | undefined;
}
