import type { Receiver } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost } from "./endpoint.js";
import { datagramSequenceOf } from "./sequence-numbers.js";

/** Null and LossMonitor. */
export class ReceiverEndpoint extends Endpoint<Receiver> {
  constructor(host: EndpointHost, agent: Receiver) {
    super(host, agent, "undefined");
  }

  receive(packet: Packet): void {
    const { received } = this;
    const sequence = datagramSequenceOf(packet);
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
