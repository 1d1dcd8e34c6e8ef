import type { DiffServSettings } from "../../../network/queue-diffserv.js";
import { markIfCapable } from "../discipline.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "../packet-queue.js";
import { behaviourOf, policyOfFlow } from "./behaviour.js";
import { PacketMeter } from "./meters.js";
import { PhysicalQueue } from "./physical-queue.js";
import { PacketService } from "./service.js";

export class DiffServPackets<Packet extends QueuedPacket> implements PacketQueue<Packet> {
  private readonly queues: PhysicalQueue<Packet>[] = [];
  private readonly meters: PacketMeter[] = [];
  private readonly service = new PacketService((index) => this.queue(index).waiting.length > 0);
  private readonly counts = new Map<number, Record<string, number>>();

  constructor(private readonly context: PacketQueueContext<Packet>) {
    // ns-2 asks each queue for a packet as the run starts, which moves the round on.
    this.service.choose(this.settings);
  }

  private get settings(): DiffServSettings {
    return this.context.link.queue.settings as DiffServSettings;
  }

  enqueue(packet: Packet): void {
    const { settings, context } = this;
    const { nowSeconds } = context.clock;
    if (settings.isEdge) {
      const index = policyOfFlow(settings, packet);
      const policy = settings.policies[index];
      packet.codePoint = policy.codePoints[this.meter(index).colour(policy, packet.bytes, nowSeconds, context.random)];
    }
    const { queue, precedence } = behaviourOf(settings, packet.codePoint);
    const packetsPerSecond =
      settings.meanPacketBytes > 0 ? context.link.bitsPerSecond / (8 * settings.meanPacketBytes) : 0;
    const verdict = this.queue(queue).judge(settings, precedence, nowSeconds, packetsPerSecond, context.random);
    const counts = this.countsOf(packet.codePoint);
    counts.pkts++;
    if (verdict === "accept" || (verdict !== "full" && settings.marks && markIfCapable(context, packet))) {
      return this.queue(queue).add(settings.queues[queue], precedence, packet);
    }
    counts[verdict === "early" ? "edrops" : "drops"]++;
    context.drop(packet, verdict === "early");
  }

  dequeue(): Packet | undefined {
    const { settings } = this;
    const { nowSeconds } = this.context.clock;
    const index = this.service.choose(settings);
    const packet = this.queue(index).waiting.shift();
    if (packet === undefined) return undefined;
    this.service.sent(settings, index, packet.bytes, nowSeconds);
    this.queue(index).departed(settings.queues[index], behaviourOf(settings, packet.codePoint).precedence, nowSeconds);
    return packet;
  }

  variable(name: string): number | undefined {
    const [kind, ...numbers] = name.split(" ");
    const [first, second] = numbers.map(Number);
    if (kind === "average" || kind === "length") return this.queue(first).virtual(second)[kind];
    return kind === "tokens" ? this.meter(first).state[0] : this.counts.get(first)?.[kind];
  }

  private queue(index: number): PhysicalQueue<Packet> {
    return (this.queues[index] ??= new PhysicalQueue(index));
  }

  private meter(index: number): PacketMeter {
    return (this.meters[index] ??= new PacketMeter(this.settings.policies[index]));
  }

  private countsOf(codePoint: number): Record<string, number> {
    let counts = this.counts.get(codePoint);
    if (counts === undefined) this.counts.set(codePoint, (counts = { pkts: 0, drops: 0, edrops: 0 }));
    return counts;
  }
}
