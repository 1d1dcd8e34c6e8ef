import { fluidQueueLinkOf, type Lan } from "../../../network/lan.js";
import { isGroupAddress } from "../../../network/multicast.js";
import type { Link } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import { Port, type PortHost } from "../port.js";
import { Wire } from "../wire.js";

/** A station's way onto a LAN: its link layer and queue. A subclass is its medium access control. */
export abstract class StationPort extends Port {
  private readonly descent: Wire;

  constructor(
    host: PortHost,
    uplink: Link,
    protected readonly lan: Lan,
  ) {
    super(host, uplink);
    const queueLink = fluidQueueLinkOf(lan, uplink);
    this.descent = new Wire(host.context.clock, {
      receive: (packet) => this.enqueue(packet, host.fluidQueueOf(queueLink, packet)),
    });
  }

  accept(packet: Packet): void {
    this.report("hop", packet);
    if (!isGroupAddress(packet.destinationNode)) return this.descent.carry(packet, this.lan.linkLayerSeconds);
    this.host.context.warn("as in ns-2.35, multicast packets do not cross a LAN");
    this.host.lose(packet);
  }

  /** The way from the LAN to the station that is to take a packet. */
  protected exitFor(packet: Packet): Port | undefined {
    return this.host.nextPort(this.lan.node.id, packet.destinationNode);
  }

  /** The ports of the other stations, in the order in which a frame reaches them. */
  protected otherStations(): this[] {
    const others = this.lan.stations.filter(({ uplink }) => uplink !== this.link);
    return others.reverse().map(({ uplink }) => this.host.portOf(uplink) as this);
  }
}
