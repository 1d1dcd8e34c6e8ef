import type { FifoSettings, Queue } from "../../network/queue.js";
import { dropTail } from "./drop-tail.js";
import type { FluidQueueLaw } from "./fluid-queue-law.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import { red } from "./red.js";

/** A DropTail or RED queue inside another discipline. */
export class InnerQueue<Packet extends QueuedPacket> {
  length = 0;
  bytes = 0;
  droppedPackets = 0;

  private readonly queue: Queue;
  readonly discipline: PacketQueue<Packet>;

  constructor(outer: PacketQueueContext<Packet>, settings: FifoSettings) {
    this.queue = { settings, watcher: () => outer.link.queue.watcher?.() };
    this.discipline = new (settings.kind === "red" ? red : dropTail).Packets<Packet>({
      link: { queue: this.queue, bitsPerSecond: outer.link.bitsPerSecond },
      clock: outer.clock,
      random: outer.random,
      drop: (packet, isEarly) => {
        this.count(packet, -1);
        this.droppedPackets++;
        outer.drop(packet, isEarly);
      },
      marked: (packet) => outer.marked(packet),
      wake: () => outer.wake(),
    });
  }

  /** Takes the settings as they are now, as the outer queue's may have been replaced. */
  enqueue(packet: Packet, settings: FifoSettings): void {
    if (settings.kind === this.queue.settings.kind) this.queue.settings = settings;
    this.count(packet, 1);
    this.discipline.enqueue(packet);
  }

  dequeue(): Packet | undefined {
    const packet = this.discipline.dequeue();
    if (packet !== undefined) this.count(packet, -1);
    return packet;
  }

  private count(packet: Packet, sign: number): void {
    this.length += sign;
    this.bytes += sign * packet.bytes;
  }
}

/** The variable of one of these queues, for a name such as `1 ave_`. */
export function innerVariable(
  queues: readonly (InnerQueue<QueuedPacket> | undefined)[],
  name: string,
): number | undefined {
  const [place, own] = name.split(" ");
  return queues[Number(place)]?.discipline.variable?.(own);
}

export function innerLaw(settings: FifoSettings, bytesPerSecond: number): FluidQueueLaw {
  return settings.kind === "red" ? red.fluid(settings, bytesPerSecond) : dropTail.fluid(settings, bytesPerSecond);
}
