import { initialTcpState } from "../../../models/tcp/index.js";
import type { AgentCommand, FlowTotals } from "../../../network/agent-control.js";
import type { Agent, ReceiverState, TcpSender, TcpState } from "../../../network/agents.js";
import type { Application } from "../../../network/applications.js";
import type { EngineContext } from "../../../network/engine.js";
import { peerOf } from "../../../network/network.js";
import { DEFAULT_TCP_SETTINGS } from "../../../network/tcp-settings.js";
import type { PacketPlane } from "../plane.js";
import { emptyReceiverState, type Endpoint, type EndpointHost, FlowTally } from "./endpoint.js";
import { createEndpoint } from "./endpoints.js";
import { Generator } from "./generator.js";
import type { PacketTransport } from "./transport.js";
import { UdpEndpoint } from "./udp.js";

/** Also makes itself the plane's `receiverOf`. */
export function createPacketTransport(context: EngineContext, plane: PacketPlane): PacketTransport {
  return new Endpoints(context, plane);
}

class Endpoints implements PacketTransport {
  private readonly host: EndpointHost;
  /** By agent id. */
  private readonly endpoints: (Endpoint | undefined)[] = [];
  private readonly generators = new Map<Application, Generator>();

  constructor(
    private readonly context: EngineContext,
    plane: PacketPlane,
  ) {
    this.host = { clock: context.clock, plane, random: context.defaultRandom };
    plane.receiverOf = this.endpointOf;
  }

  agentChanged(agent: Agent): void {
    this.awake(agent)?.agentChanged();
  }

  command(agent: Agent, command: AgentCommand): void {
    this.endpointOf(agent).command(command);
  }

  startApplication(application: Application): void {
    let generator = this.generators.get(application);
    if (!generator) {
      generator = new Generator(this.context.clock, application, this.endpointOf);
      this.generators.set(application, generator);
    }
    generator.start();
  }

  stopApplication(application: Application): void {
    this.generators.get(application)?.stop();
  }

  /** A generator reads its settings at each message. */
  applicationChanged(): void {}

  tcpState(sender: Agent): Readonly<TcpState> {
    const state = this.awake(sender)?.senderState();
    return state ?? initialTcpState(sender.kind === "tcp" ? sender.settings : DEFAULT_TCP_SETTINGS);
  }

  receiverState(receiver: Agent): Readonly<ReceiverState> {
    return this.endpoints[receiver.id]?.received ?? emptyReceiverState();
  }

  flowTotals(sender: Agent): Readonly<FlowTotals> {
    return this.endpoints[sender.id]?.totals ?? new FlowTally();
  }

  lastArrivalSeconds(sender: Agent): number {
    return this.endpoints[sender.id]?.totals.lastArrivalSeconds ?? 0;
  }

  suspend(sender: Agent): void {
    if (sender.kind !== "tcp") return;
    this.endpointOf(sender).suspend();
    this.peerEndpointOf(sender)?.suspend();
  }

  resume(sender: TcpSender, state: Readonly<TcpState>): void {
    const { sendsSyn, synBytes, payloadBytes, headerBytes } = sender.settings;
    const firstBytes = sendsSyn ? synBytes : payloadBytes;
    const deliveredBytes = state.highestAck < 0 ? 0 : firstBytes + state.highestAck * (payloadBytes + headerBytes);
    this.peerEndpointOf(sender)?.resumeReceiving(state.highestAck, deliveredBytes);
    this.endpointOf(sender).resumeSending(state);
  }

  setNextSequence(sender: Agent, sequence: number): void {
    const endpoint = this.endpointOf(sender);
    if (endpoint instanceof UdpEndpoint) endpoint.nextSequence = sequence;
  }

  private peerEndpointOf(sender: Agent): Endpoint | undefined {
    const peer = peerOf(this.context.network, sender);
    return peer && this.endpointOf(peer);
  }

  private readonly endpointOf = (agent: Agent): Endpoint => {
    const { endpoints } = this;
    while (endpoints.length <= agent.id) endpoints.push(undefined);
    return this.awake(agent) ?? (endpoints[agent.id] = createEndpoint(this.host, agent));
  };

  private awake(agent: Agent): Endpoint | undefined {
    const endpoint = this.endpoints[agent.id];
    endpoint?.sleepingTimer?.wake();
    return endpoint;
  }
}
