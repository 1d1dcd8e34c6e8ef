import type { AgentCommand } from "../../../network/agent-control.js";
import type { UdpSender } from "../../../network/agents.js";
import type { EndpointHost } from "./endpoint.js";
import { UdpEndpoint } from "./udp.js";

export class RtpEndpoint extends UdpEndpoint {
  private sequence = 0;

  constructor(host: EndpointHost, agent: UdpSender) {
    super(host, agent);
    this.packetType = "rtp";
  }

  /** A tick of the agent's own timer is numbered from 0, and an application's message from 1. */
  override command(command: AgentCommand): void {
    const { maxPacketBytes } = this.agent;
    if (command.kind === "advance-by") this.sendData(this.createPacket(maxPacketBytes, this.sequence++));
    if (command.kind !== "send" || command.bytes === Infinity) return;
    this.sequence++;
    for (let leftBytes = command.bytes; leftBytes > 0; leftBytes -= maxPacketBytes) {
      this.sendData(this.createPacket(maxPacketBytes, this.sequence));
    }
  }
}
