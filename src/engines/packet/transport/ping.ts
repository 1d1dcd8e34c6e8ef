import type { AgentCommand } from "../../../network/agent-control.js";
import type { PingAgent } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost, NO_SEQUENCE } from "./endpoint.js";

class Echo {
  constructor(readonly askedSeconds: number) {}
}

/** As in ns-2, it answers whatever is not an echo, and sends the answer to its own peer whoever asked. */
export class PingEndpoint extends Endpoint<PingAgent> {
  constructor(host: EndpointHost, agent: PingAgent) {
    super(host, agent, "ping");
  }

  override command(command: AgentCommand): void {
    if (command.kind === "send") this.sendData(this.createPacket(this.agent.packetBytes, NO_SEQUENCE));
  }

  receive(packet: Packet): void {
    this.countArrival(packet, packet.bytes);
    if (packet.header instanceof Echo) {
      this.agent.listener?.pingReturned?.(packet.sourceNode, this.clock.nowSeconds - packet.header.askedSeconds);
      return;
    }
    const answer = this.createPacket(this.agent.packetBytes, NO_SEQUENCE);
    answer.header = new Echo(packet.sentSeconds);
    this.host.plane.send(answer);
  }
}
