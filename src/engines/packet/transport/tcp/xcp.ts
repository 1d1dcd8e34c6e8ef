import type { XcpFields } from "../../../../network/queue-xcp.js";
import type { Packet } from "../../packet.js";
import { XcpEnd } from "../xcp-end.js";
import { AckOptions, optionsOf } from "./ack-options.js";
import type { Range } from "../../../../models/tcp/ranges.js";
import { RenoSender } from "./reno.js";
import { SinkEndpoint } from "./sink.js";

class XcpData {
  constructor(readonly xcp: XcpFields) {}
}

class XcpAck extends AckOptions {
  readonly xcp = {
    isAck: true,
    roundTripSeconds: 0,
    secondsPerPacket: 0,
    deltaBytesPerSecond: 0,
    returnedBytesPerSecond: 0,
    controllingRouter: 0,
  };
}

/** XCP (Katabi, Handley and Rohrs 2002): routers say in each packet how the window is to change. Losses are Reno's. */
export class XcpSender extends RenoSender {
  private readonly end = new XcpEnd(this.agent);

  protected override fillHeader(packet: Packet): void {
    super.fillHeader(packet);
    packet.header = new XcpData(this.end.fieldsFor(this.windowPackets(), this.agent.settings.payloadBytes));
  }

  protected override advance(ack: Packet): void {
    this.end.measure(this.clock.nowSeconds, optionsOf(ack).echoSeconds);
    super.advance(ack);
  }

  protected override grow(ack: Packet, isHeld = false): void {
    const { header } = ack;
    this.acks.grantedPackets =
      header instanceof XcpAck ? this.end.grantedPackets(header.xcp, this.agent.settings.payloadBytes) : 0;
    super.grow(ack, isHeld);
    if (header instanceof XcpAck) this.agent.listener?.logged?.("cwnd", this.state.cwndPackets);
  }
}

/** Returns the routers' feedback with each ACK. */
export class XcpSink extends SinkEndpoint {
  private feedbackBytesPerSecond = 0;

  override receive(packet: Packet): void {
    if (packet.header instanceof XcpData) this.feedbackBytesPerSecond += packet.header.xcp.deltaBytesPerSecond;
    super.receive(packet);
  }

  protected override optionsFor(echoSeconds: number, blocks: readonly Range[]): AckOptions {
    const options = new XcpAck(echoSeconds, blocks);
    options.xcp.returnedBytesPerSecond = this.feedbackBytesPerSecond;
    this.feedbackBytesPerSecond = 0;
    return options;
  }
}
