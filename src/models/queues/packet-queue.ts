import type { Clock } from "../../network/clock.js";
import type { PacketView } from "../../network/packet-events.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { Link } from "../../network/topology.js";

/** What a discipline may see and change of a packet. */
export interface QueuedPacket extends PacketView {
  flags: number;
  /** DiffServ's code point. */
  codePoint: number;
  /** The protocol's own header, where XCP's routers find their fields. */
  readonly header: object | undefined;
}

/** What a discipline knows of its link. */
type QueueSite = Readonly<Pick<Link, "queue" | "bitsPerSecond">>;

export interface PacketQueueContext<Packet> {
  readonly link: QueueSite;
  readonly clock: Clock;
  readonly random: RandomStream;
  /** Takes a packet that the queue gives up: the arrival or one that was waiting. */
  drop(packet: Packet, isEarly: boolean): void;
  marked(packet: Packet): void;
  /** For a queue that may hold packets back from an idle link: it has one to send now. */
  wake(): void;
}

/** A discipline's rule for single packets. It reads its settings from the link each time, as they may be replaced. */
export interface PacketQueue<Packet extends QueuedPacket> {
  enqueue(packet: Packet): void;
  /** Called whenever the link is free: after an arrival on an idle link, and at the end of each transmission. */
  dequeue(): Packet | undefined;
  /** Stands in for a `dequeue` that would have found it empty at this earlier time, and spares the link that event. */
  wentIdle?(seconds: number): void;
  /** For one that must act on an edit before the next packet comes. */
  settingsChanged?(): void;
  /** Drops what waits beyond its limit. */
  shrink?(): void;
  /** One of its variables by its ns-2 name. */
  variable?(name: string): number | undefined;
}
