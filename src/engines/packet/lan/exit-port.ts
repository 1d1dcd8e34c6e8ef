import type { Lan } from "../../../network/lan.js";
import type { Link } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import { Port, type PortHost } from "../port.js";
import { Wire } from "../wire.js";

/** A station's way off a LAN. It has no queue: frames only rise through the link layer. */
export class ExitPort extends Port {
  private readonly ascent: Wire;

  constructor(
    host: PortHost,
    downlink: Link,
    private readonly lan: Lan,
  ) {
    super(host, downlink);
    this.ascent = new Wire(host.context.clock, {
      receive: (packet) => {
        this.report("receive", packet);
        host.arrive(packet, downlink);
      },
    });
  }

  accept(packet: Packet): void {
    this.transmit(packet);
  }

  transmit(packet: Packet): void {
    this.ascent.carry(packet, this.lan.linkLayerSeconds);
  }
}
