import type { AgentCommand } from "../../../network/agent-control.js";
import type { UdpSender } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost, NO_SEQUENCE } from "./endpoint.js";
import { Message } from "./udp.js";

/** Each message is one packet, which may go to any address. Whatever arrives is told to the script. */
export class MessageEndpoint extends Endpoint<UdpSender> {
  constructor(host: EndpointHost, agent: UdpSender) {
    super(host, agent, "message");
  }

  override command(command: AgentCommand): void {
    if (command.kind !== "send") return;
    const packet = this.createPacket(command.bytes, NO_SEQUENCE);
    packet.header = new Message(command.text ?? "");
    this.sendData(Object.assign(packet, command.to));
  }

  receive(packet: Packet): void {
    this.countArrival(packet, packet.bytes);
    this.agent.listener?.textReceived?.(packet, packet.header instanceof Message ? packet.header.text : "");
  }
}
