import type { Receiver } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost } from "./endpoint.js";

const DATAGRAM_TYPES: ReadonlySet<string> = new Set(["udp", "cbr", "exp", "pareto"]);

/** Null and LossMonitor. */
export class ReceiverEndpoint extends Endpoint<Receiver> {
  constructor(host: EndpointHost, agent: Receiver) {
    super(host, agent, "undefined");
  }

  receive(packet: Packet): void {
    const { received } = this;
    // A monitor reads the number in the datagram header, which other protocols leave at 0.
    const sequence = DATAGRAM_TYPES.has(packet.type) ? packet.sequence : 0;
    const missedPackets = sequence - received.expectedSequence;
    this.countArrival(packet, packet.bytes);
    if (missedPackets > 0) {
      received.missedPackets += missedPackets;
      this.agent.listener?.missed?.();
    }
    received.expectedSequence = sequence + 1;
    this.tellApplication(packet.bytes);
  }
}
