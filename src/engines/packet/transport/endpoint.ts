import type { AgentCommand, FlowTotals } from "../../../network/agent-control.js";
import type { Agent, ReceiverState, TcpState } from "../../../network/agents.js";
import type { Clock } from "../../../network/clock.js";
import type { RandomStream } from "../../../network/random-stream.js";
import type { Packet, PacketOwner, PacketReceiver } from "../packet.js";
import type { PacketPlane } from "../plane.js";
import type { Deadline } from "./deadline.js";

export interface EndpointHost {
  readonly clock: Clock;
  readonly plane: PacketPlane;
  readonly random: RandomStream;
}

/** The sequence number that traces show for a packet that has none. */
export const NO_SEQUENCE = -1;

/** The counters of one sender's traffic. Its packets carry them along, for whoever receives or drops one. */
export class FlowTally implements FlowTotals, PacketOwner {
  sentPackets = 0;
  receivedPackets = 0;
  deliveredBytes = 0;
  lostPackets = 0;
  delaySumSeconds = 0;
  lastArrivalSeconds = 0;

  lost(): void {
    this.lostPackets++;
  }
}

export function emptyReceiverState(): ReceiverState {
  return { receivedPackets: 0, deliveredBytes: 0, missedPackets: 0, expectedSequence: 0, lastArrivalSeconds: 0 };
}

/** An agent at packet level. */
export abstract class Endpoint<Kind extends Agent = Agent> implements PacketReceiver {
  totals = new FlowTally();
  received = emptyReceiverState();
  /** To be woken before anything looks at the endpoint. */
  sleepingTimer: Deadline | undefined = undefined;
  protected readonly clock: Clock;
  /** What was sent before this belongs to an earlier connection, or to the fluid. */
  protected deafBeforeSeconds = 0;

  constructor(
    protected readonly host: EndpointHost,
    protected readonly agent: Kind,
    /** A generator may rename the agent's packets. */
    public packetType: string,
  ) {
    this.clock = host.clock;
  }

  abstract receive(packet: Packet): void;

  /** Commands that mean nothing to a protocol are ignored. */
  command(_command: AgentCommand): void {}

  agentChanged(): void {}

  /** Only a congestion-controlled sender has one. */
  senderState(): Readonly<TcpState> | undefined {
    return undefined;
  }

  /** Falls silent until `resumeSending` or `resumeReceiving`. */
  suspend(): void {}

  resumeSending(_state: Readonly<TcpState>): void {}

  /** Goes on as if all up to `highestAck` had come, which is `deliveredBytes` in all. */
  resumeReceiving(_highestAck: number, _deliveredBytes: number): void {}

  protected createPacket(bytes: number, sequence: number): Packet {
    const packet = this.host.plane.createPacket(this.agent);
    packet.type = this.packetType;
    packet.bytes = bytes;
    packet.sequence = sequence;
    return packet;
  }

  /** Sends a packet that counts as this agent's flow, as an acknowledgement does not. */
  protected sendData(packet: Packet): void {
    this.totals.sentPackets++;
    packet.owner = this.totals;
    this.host.plane.send(packet);
  }

  /** Whether a packet of data is too old to be heard. It has arrived all the same. */
  protected ignores({ sentSeconds, owner }: Packet): boolean {
    if (sentSeconds >= this.deafBeforeSeconds) return false;
    if (owner instanceof FlowTally) {
      owner.receivedPackets++;
      owner.delaySumSeconds += this.clock.nowSeconds - sentSeconds;
    }
    return true;
  }

  /** Counts a packet that has come, and the bytes that the application gets because of it. */
  protected countArrival(packet: Packet, deliveredBytes: number): void {
    const { received } = this;
    const nowSeconds = this.clock.nowSeconds;
    received.receivedPackets++;
    received.deliveredBytes += deliveredBytes;
    received.lastArrivalSeconds = nowSeconds;
    const totals = packet.owner;
    if (totals instanceof FlowTally) {
      totals.receivedPackets++;
      totals.deliveredBytes += deliveredBytes;
      totals.lastArrivalSeconds = nowSeconds;
      totals.delaySumSeconds += nowSeconds - packet.sentSeconds;
    }
  }

  protected tellApplication(bytes: number): void {
    if (bytes > 0) this.agent.listener?.received?.(bytes);
  }
}
