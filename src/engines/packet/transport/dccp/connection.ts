import type { AgentCommand } from "../../../../network/agent-control.js";
import type { TcpSender, TcpState } from "../../../../network/agents.js";
import type { Packet } from "../../packet.js";
import type { ControlledSender } from "../controlled-sender.js";
import { Deadline } from "../deadline.js";
import { Endpoint, type EndpointHost, NO_SEQUENCE } from "../endpoint.js";
import { TfrcSender } from "../tfrc/sender.js";
import { TfrcSink } from "../tfrc/sink.js";
import { TcpLikeReceiver, TcpLikeSender } from "./tcp-like.js";

/** Messages beyond this many are dropped by the sender. */
const BUFFER_MESSAGES = 1000;
const BARE_BYTES = 36;
const RESET_BYTES = 40;
const FIRST_RETRY_SECONDS = 3;
const LONGEST_RETRY_SECONDS = 75;

/** One end of a DCCP connection (RFC 4340): the handshake and the close, around a sending and a receiving half. */
export class DccpConnection extends Endpoint<TcpSender> {
  private readonly sender: ControlledSender;
  private readonly receiver: Endpoint;
  private readonly retry = new Deadline(this.clock, () => this.ask());
  private phase: "closed" | "requesting" | "open" | "closing" = "closed";
  private retrySeconds = FIRST_RETRY_SECONDS;
  /** What the application has asked for before the connection is open. */
  private waiting: AgentCommand[] = [];

  constructor(host: EndpointHost, agent: TcpSender) {
    super(host, agent, "DCCP_Data");
    const isTfrc = agent.settings.protocol === "dccp-tfrc";
    this.sender = new (isTfrc ? TfrcSender : TcpLikeSender)(host, agent);
    this.receiver = isTfrc ? new TfrcSink(host, agent) : new TcpLikeReceiver(host, agent);
    this.totals = this.sender.totals;
    this.received = this.receiver.received;
  }

  override senderState(): Readonly<TcpState> {
    return this.sender.senderState();
  }

  override agentChanged(): void {
    this.sender.agentChanged();
  }

  override command(command: AgentCommand): void {
    if (command.kind === "advance-to") return this.close();
    if (command.kind !== "send" && command.kind !== "advance-by") return this.sender.command(command);
    const { sequenceLimit, nextSequence } = this.senderState();
    if (this.phase === "closing" || this.waiting.length + sequenceLimit - nextSequence >= BUFFER_MESSAGES) return;
    if (this.phase === "open") return this.sender.command(command);
    this.waiting.push(command);
    if (this.phase === "closed") this.begin("requesting");
  }

  receive(packet: Packet): void {
    if (packet.type === "DCCP_Request") {
      if (!this.agent.settings.isListening) return;
      this.phase = "open";
      this.signal("DCCP_Response", this.agent.settings.synBytes);
    } else if (packet.type === "DCCP_Response") {
      if (this.phase === "requesting") this.open();
    } else if (packet.type === "DCCP_Close" || packet.type === "DCCP_Reset") {
      if (packet.type === "DCCP_Close") this.signal("DCCP_Reset", RESET_BYTES);
      this.stopSending();
      this.phase = "closed";
    } else if (this.phase === "open") {
      (packet.type === "DCCP_Ack" ? this.sender : this.receiver).receive(packet);
    }
  }

  override suspend(): void {
    this.retry.cancel();
    this.waiting = [];
    this.sender.suspend();
    this.receiver.suspend();
  }

  override resumeSending(state: Readonly<TcpState>): void {
    this.phase = "open";
    this.sender.resumeSending(state);
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    this.phase = "open";
    this.receiver.resumeReceiving(highestAck, deliveredBytes);
  }

  private open(): void {
    this.retry.cancel();
    this.phase = "open";
    this.signal("DCCP_Ack", BARE_BYTES);
    for (const command of this.waiting.splice(0)) this.sender.command(command);
  }

  private close(): void {
    this.stopSending();
    if (this.phase === "open") this.begin("closing");
    else if (this.phase === "requesting") this.phase = "closed";
  }

  private stopSending(): void {
    this.retry.cancel();
    this.waiting = [];
    this.sender.command({ kind: "advance-to", packets: 0 });
  }

  private begin(phase: "requesting" | "closing"): void {
    this.phase = phase;
    this.retrySeconds = FIRST_RETRY_SECONDS;
    this.ask();
  }

  /** Asks to open or to close, again and again with a doubling wait, until that has grown too long. */
  private ask(): void {
    if (this.retrySeconds > LONGEST_RETRY_SECONDS) {
      this.phase = "closed";
      return;
    }
    if (this.phase === "requesting") this.signal("DCCP_Request", this.agent.settings.synBytes);
    else this.signal("DCCP_Close", BARE_BYTES);
    this.retry.setIn(this.retrySeconds);
    this.retrySeconds *= 2;
  }

  private signal(type: string, bytes: number): void {
    const packet = this.createPacket(bytes, NO_SEQUENCE);
    packet.type = type;
    this.host.plane.send(packet);
  }
}
