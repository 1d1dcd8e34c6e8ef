import type { AgentCommand } from "../../../network/agent-control.js";
import type { PingAgent } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost, NO_SEQUENCE } from "./endpoint.js";

class Probe {
  constructor(
    readonly serial: number,
    /** Set in an echo. */
    readonly askedSeconds?: number,
  ) {}
}

/** As in ns-2, it answers whatever is not an echo, and sends the answer to its own peer whoever asked. */
export class PingEndpoint extends Endpoint<PingAgent> {
  private sentProbes = 0;

  constructor(host: EndpointHost, agent: PingAgent) {
    super(host, agent, "ping");
  }

  override command(command: AgentCommand): void {
    if (command.kind !== "send") return;
    const packet = this.createPacket(this.agent.packetBytes, NO_SEQUENCE);
    packet.header = new Probe(this.sentProbes++);
    this.sendData(packet);
  }

  receive(packet: Packet): void {
    this.countArrival(packet, packet.bytes);
    const { serial, askedSeconds } = packet.header instanceof Probe ? packet.header : new Probe(0);
    if (askedSeconds !== undefined)
      return this.agent.listener?.pingReturned?.(packet.sourceNode, serial, askedSeconds, packet.sentSeconds);
    const answer = this.createPacket(this.agent.packetBytes, NO_SEQUENCE);
    answer.header = new Probe(serial, packet.sentSeconds);
    this.host.plane.send(answer);
  }
}
