import { PLAIN_HEADER_BYTES } from "../../../network/lan.js";
import type { Lane } from "../lane.js";
import type { Packet } from "../packet.js";
import { Wire } from "../wire.js";
import { StationPort } from "./station-port.js";

/** ns-2's base Mac. A frame reaches all stations at once, taking no time to send, and then holds up its sender alone. */
export class PlainStation extends StationPort {
  private readonly channel = new Wire(this.host.context.clock, { receive: (packet) => this.heard(packet) });
  private readonly farMac = new Wire(this.host.context.clock, { receive: (packet) => this.handUp(packet) });
  private others: this[] = [];

  transmit(packet: Packet, lane: Lane): void {
    this.dequeued(packet);
    this.channel.carry(packet, this.lan.propagationSeconds);
    lane.occupy((8 * (PLAIN_HEADER_BYTES + packet.bytes)) / this.lan.bitsPerSecond);
  }

  private heard(packet: Packet): void {
    if (this.lan.tracesBystanders && this.link.observers.length > 0) {
      if (this.others.length !== this.lan.stations.length - 1) this.others = this.otherStations();
      const addressee = this.exitFor(packet)?.link.to;
      for (const other of this.others) {
        if (other.link.from !== addressee) other.report("drop", packet);
      }
    }
    this.farMac.carry(packet, this.lan.macSeconds);
  }

  private handUp(packet: Packet): void {
    const exit = this.exitFor(packet);
    if (exit) exit.accept(packet);
    else this.host.lose(packet);
  }
}
