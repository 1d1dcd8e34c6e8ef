import type { XcpFields } from "../../../../network/queue-xcp.js";
import type { Packet } from "../../packet.js";
import { AckOptions, optionsOf } from "./ack-options.js";
import type { Range } from "../../../../models/tcp/ranges.js";
import { RenoSender } from "./reno.js";
import { SinkEndpoint } from "./sink.js";

/** A sender asks for more than any router will give. */
const GREEDY_BYTES_PER_SECOND = 1e24;
/** The smoothed round trip is kept in 256ths of a tick. */
const PARTS_PER_TICK = 256;

class XcpData {
  constructor(readonly xcp: XcpFields) {}
}

class XcpAck extends AckOptions {
  readonly xcp: XcpFields = { isAck: true, roundTripSeconds: 0, secondsPerPacket: 0, deltaBytesPerSecond: 0 };
  feedbackBytesPerSecond = 0;
}

/** XCP (Katabi, Handley and Rohrs 2002): routers say in each packet how the window is to change. Losses are Reno's. */
export class XcpSender extends RenoSender {
  private roundTripParts = 0;

  protected override fillHeader(packet: Packet): void {
    super.fillHeader(packet);
    const roundTripSeconds = this.roundTripSeconds();
    packet.header = new XcpData({
      isAck: false,
      roundTripSeconds,
      secondsPerPacket: roundTripSeconds / this.windowPackets(),
      deltaBytesPerSecond: roundTripSeconds > 0 ? GREEDY_BYTES_PER_SECOND : 0,
    });
  }

  protected override advance(ack: Packet): void {
    const { tickSeconds } = this.agent.settings;
    const { nowSeconds } = this.clock;
    const sentSeconds = nowSeconds - (nowSeconds - optionsOf(ack).echoSeconds);
    const parts = PARTS_PER_TICK * (Math.trunc(nowSeconds / tickSeconds) - Math.trunc(sentSeconds / tickSeconds));
    this.roundTripParts += this.roundTripParts === 0 ? parts : parts / 8 - Math.round(this.roundTripParts / 8);
    super.advance(ack);
  }

  protected override grow(ack: Packet, isHeld = false): void {
    const bytesPerSecond = ack.header instanceof XcpAck ? ack.header.feedbackBytesPerSecond : 0;
    this.acks.grantedPackets = (bytesPerSecond * this.roundTripSeconds()) / this.agent.settings.payloadBytes;
    super.grow(ack, isHeld);
  }

  private roundTripSeconds(): number {
    return (this.roundTripParts * this.agent.settings.tickSeconds) / PARTS_PER_TICK;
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
    options.feedbackBytesPerSecond = this.feedbackBytesPerSecond;
    this.feedbackBytesPerSecond = 0;
    return options;
  }
}
