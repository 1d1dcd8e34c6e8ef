import type { AgentCommand } from "../../../network/agent-control.js";
import type { UdpSender } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost } from "./endpoint.js";

export class Message {
  constructor(readonly text: string) {}
}

export class UdpEndpoint extends Endpoint<UdpSender> {
  nextSequence = 0;

  constructor(host: EndpointHost, agent: UdpSender) {
    super(host, agent, "udp");
  }

  override command(command: AgentCommand): void {
    if (command.kind !== "send" || command.bytes === Infinity) return;
    const { maxPacketBytes } = this.agent;
    for (let leftBytes = command.bytes; leftBytes > 0; leftBytes -= maxPacketBytes) {
      const packet = this.createPacket(Math.min(leftBytes, maxPacketBytes), this.nextSequence++);
      if (command.text !== undefined) packet.header = new Message(command.text);
      this.sendData(packet);
    }
  }

  receive(packet: Packet): void {
    this.countArrival(packet, packet.bytes);
    if (packet.header instanceof Message) this.agent.listener?.textReceived?.(packet, packet.header.text);
  }
}
