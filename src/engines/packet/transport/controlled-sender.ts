import { initialTcpState } from "../../../models/tcp/index.js";
import { packetTypesOf, type TcpSender, type TcpState } from "../../../network/agents.js";
import type { Packet } from "../packet.js";
import { Endpoint, type EndpointHost } from "./endpoint.js";
import { hideSequenceIfRenamed } from "./sequence-numbers.js";
import { watchedState } from "./watched-state.js";

/** A sender with congestion control, whose state a script can read and trace. */
export abstract class ControlledSender extends Endpoint<TcpSender> {
  /** Writes to this are traced. */
  state: TcpState;
  private readonly plainState: TcpState;

  constructor(host: EndpointHost, agent: TcpSender) {
    super(host, agent, packetTypesOf(agent.settings).data);
    this.plainState = initialTcpState(agent.settings);
    this.state = this.watch();
  }

  override senderState(): Readonly<TcpState> {
    return this.plainState;
  }

  override agentChanged(): void {
    this.state = this.watch();
  }

  protected override sendData(packet: Packet): void {
    hideSequenceIfRenamed(packet);
    super.sendData(packet);
  }

  /** Makes an entry in the event trace. */
  protected announce(event: string): void {
    this.agent.listener?.happened?.(event, this.plainState);
  }

  private watch(): TcpState {
    const { listener } = this.agent;
    return watchedState(this.plainState, listener?.stateChanged?.bind(listener));
  }
}
