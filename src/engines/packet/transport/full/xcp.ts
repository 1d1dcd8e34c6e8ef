import type { Packet } from "../../packet.js";
import { XcpEnd } from "../xcp-end.js";
import { FullTcpConnection } from "./connection.js";
import { Segment } from "./segment.js";

/** XCP over a two-way TCP. Each end returns the routers' feedback on the other's data. */
export class FullXcpConnection extends FullTcpConnection {
  private readonly end = new XcpEnd(this.agent);
  private owedBytesPerSecond = 0;

  private get packetBytes(): number {
    return this.segmentBytes + this.agent.settings.headerBytes;
  }

  override receive(packet: Packet): void {
    const fields = packet.header instanceof Segment ? packet.header.xcp : undefined;
    if (fields) {
      const { state, agent } = this;
      this.owedBytesPerSecond += fields.deltaBytesPerSecond;
      const packets = state.cwndPackets + this.end.grantedPackets(fields, this.packetBytes);
      state.cwndPackets = Math.max(1, Math.min(packets, agent.settings.maxCwndPackets || Infinity));
      agent.listener?.logged?.("cwnd", state.cwndPackets);
    }
    super.receive(packet);
  }

  protected override fillSegment(segment: Segment): void {
    const windowPackets = this.windowBytes / this.segmentBytes;
    segment.xcp = this.end.fieldsFor(
      windowPackets,
      this.packetBytes,
      segment.payloadBytes === 0,
      this.owedBytesPerSecond,
    );
    this.owedBytesPerSecond = 0;
  }

  protected override takeAck(packet: Packet, segment: Segment): void {
    this.end.measure(this.clock.nowSeconds, segment.echoSeconds);
    super.takeAck(packet, segment);
  }

  /** Only feedback opens the window. */
  protected override grow(): void {}
}
