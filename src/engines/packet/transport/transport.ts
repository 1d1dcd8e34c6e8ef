import type { AgentControl } from "../../../network/agent-control.js";
import type { Agent, TcpSender, TcpState } from "../../../network/agents.js";

/** All agents and generators at packet level. An agent costs nothing until it is first used. */
export interface PacketTransport extends AgentControl {
  /**
   * Gives a sender up to the fluid: its timers stop, its sink's too, and what they have in flight is ignored on
   * arrival. Its counters keep their values.
   */
  suspend(sender: Agent): void;
  /**
   * Takes a TCP flow over from the fluid, or back. The sender's state becomes `state`; the sink has everything up
   * to `state.highestAck` and counts its bytes accordingly. The first window is spread over a round trip.
   */
  resume(sender: TcpSender, state: Readonly<TcpState>): void;
  /** The sequence number of a UDP agent's next packet, when the fluid has sent some before. */
  setNextSequence(sender: Agent, sequence: number): void;
}
