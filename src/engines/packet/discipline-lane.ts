import { admitsNothing } from "../../models/queues/buffer.js";
import { createPacketQueue } from "../../models/queues/index.js";
import type { PacketQueue } from "../../models/queues/packet-queue.js";
import type { EngineContext } from "../../network/engine.js";
import { EARLY_DROP } from "../../network/packet-events.js";
import type { DropTailSettings } from "../../models/queues/drop-tail.js";
import type { Link } from "../../network/topology.js";
import { Lane, type LaneOutlet } from "./lane.js";
import type { LinkTally } from "./link-tally.js";
import type { Packet } from "./packet.js";

/** Real packets in a link's own queue. */
export class DisciplineLane extends Lane {
  private discipline: PacketQueue<Packet>;
  private kind: string;
  private waitingCount = 0;
  private hasSkippedTurn = false;

  constructor(
    private readonly context: EngineContext,
    private readonly link: Link,
    outlet: LaneOutlet,
    private readonly tally: LinkTally,
  ) {
    super(context.clock, outlet);
    this.kind = link.queue.settings.kind;
    this.discipline = this.createDiscipline();
  }

  offer(packet: Packet): void {
    if (this.waitingCount === 0 && this.passesStraight(packet)) return this.outlet.transmit(packet, this);
    if (this.hasSkippedTurn && !this.isBusy) this.discipline.wentIdle?.(this.freeSeconds);
    this.hasSkippedTurn = false;
    this.waitingCount++;
    this.discipline.enqueue(packet);
    this.link.queue.watcher?.();
    this.serve();
  }

  fire(): void {
    const packet = this.discipline.dequeue();
    if (packet === undefined) return;
    this.waitingCount--;
    this.outlet.transmit(packet, this);
  }

  /** Ends an `occupy` of Infinity. */
  release(): void {
    this.freeSeconds = -Infinity;
    this.hasSkippedTurn = false;
    this.fire();
  }

  variable(name: string): number | undefined {
    return this.discipline.variable?.(name);
  }

  /** Moves what waits into a new queue if the link has been given one of another kind. A reset starts afresh. */
  settingsChanged(): void {
    const { settings, request } = this.link.queue;
    if (request === "shrink") this.discipline.shrink?.();
    if (request === "reset") this.flush();
    else if (this.kind === settings.kind) return this.discipline.settingsChanged?.();
    const waiting = this.drain();
    this.kind = settings.kind;
    this.discipline = this.createDiscipline();
    for (const packet of waiting) this.offer(packet);
  }

  /** Other disciplines note when they find themselves empty. */
  protected needsTurn(): boolean {
    this.hasSkippedTurn = this.waitingCount === 0 && this.discipline.wentIdle !== undefined;
    return this.waitingCount > 0 || !(this.hasSkippedTurn || this.kind === "drop-tail");
  }

  /** Most hops are over an idle DropTail link, whose queue has nothing to decide or remember. */
  private passesStraight(packet: Packet): boolean {
    if (this.kind !== "drop-tail" || this.isBusy) return false;
    const { settings, watcher } = this.link.queue;
    return watcher === undefined && !admitsNothing(settings as DropTailSettings, packet.bytes);
  }

  private serve(): void {
    if (!this.isBusy) this.fire();
    else if (!this.isPending) this.fireWhenFree();
  }

  drain(): Packet[] {
    const packets: Packet[] = [];
    for (let packet = this.discipline.dequeue(); packet; packet = this.discipline.dequeue()) packets.push(packet);
    this.waitingCount -= packets.length;
    return packets;
  }

  private createDiscipline(): PacketQueue<Packet> {
    return createPacketQueue<Packet>({
      link: this.link,
      clock: this.clock,
      random: this.context.defaultRandom,
      drop: (packet, isEarly) => {
        this.waitingCount--;
        if (isEarly) packet.flags |= EARLY_DROP;
        this.outlet.discard(packet);
      },
      marked: () => this.tally.marked(),
      wake: () => this.serve(),
    });
  }
}
