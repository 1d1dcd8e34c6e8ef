import type { Agent } from "../../network/agents.js";
import type { HeldModel } from "../../network/domains.js";
import type { EngineContext } from "../../network/engine.js";
import type { ErrorModel } from "../../network/error-model.js";
import { LAST_VISIT_SECONDS, REAL_ARRIVALS } from "../../network/link-control.js";
import { CONGESTION_MARK, type DropTarget, EARLY_DROP, type PacketEvent } from "../../network/packet-events.js";
import type { Link } from "../../network/topology.js";
import { DisciplineLane } from "./discipline-lane.js";
import { FluidLane } from "./fluid-lane.js";
import type { Lane, LaneOutlet } from "./lane.js";
import { LinkTally } from "./link-tally.js";
import type { Packet, PacketReceiver } from "./packet.js";
import { DROPPED, type FluidQueue } from "./plane.js";

/** Stands for a whole network inside one node: it delays or drops a packet, and hands it to the port. */
export interface NodeModel {
  cross(packet: Packet, by: Link, onward: Port): void;
}

export type NodeModelFactory = (context: EngineContext, held: HeldModel) => NodeModel;

/** What a port needs of the plane. */
export interface PortHost {
  readonly context: EngineContext;
  fluidQueueOf(link: Link, packet: Packet): FluidQueue | undefined;
  /** Whether an error model hits this real packet. */
  isHit(model: ErrorModel, packet: Packet): boolean;
  /** The packet has come to the far node of a link. */
  arrive(packet: Packet, by: Link): void;
  /** The port by which a node now forwards to a destination. */
  nextPort(node: number, destination: number): Port | undefined;
  portOf(link: Link): Port;
  receiverOf(agent: Agent): PacketReceiver;
  copy(packet: Packet): Packet;
  /** Tells the packet's owner, and takes it back. */
  lose(packet: Packet): void;
}

/** The sending end of a link: its queue, counters and observers. A subclass says how packets cross. */
export abstract class Port implements LaneOutlet {
  readonly tally: LinkTally;
  private queued: DisciplineLane | undefined = undefined;
  private amongFluid: FluidLane | undefined = undefined;
  private tracers: FluidLane | undefined = undefined;

  constructor(
    protected readonly host: PortHost,
    readonly link: Link,
  ) {
    this.tally = new LinkTally(host.context.clock);
  }

  /** Takes a packet that its node forwards this way. */
  abstract accept(packet: Packet): void;

  abstract transmit(packet: Packet, lane: Lane): void;

  discard(packet: Packet): void {
    if (packet.tracer === undefined) this.tally.dequeued(packet.bytes, false);
    const { dropTarget, earlyDropTarget } = this.link.queue;
    const earlyTarget = packet.flags & EARLY_DROP ? earlyDropTarget : undefined;
    const target = earlyTarget ?? dropTarget;
    if (target === undefined) return this.drop(packet);
    if (packet.tracer === undefined) this.tally.dropped(packet.bytes);
    // RED traces its early drops by itself.
    if (earlyTarget) this.report("drop", packet);
    this.divert(packet, target);
  }

  variable(name: string): number | undefined {
    if (name === REAL_ARRIVALS) return this.tally.counters.arrivedPackets;
    if (name === LAST_VISIT_SECONDS)
      return Math.max(this.tally.integratedUntilSeconds, this.queued?.idleSinceSeconds ?? 0);
    return this.disciplineLane().variable(name);
  }

  settingsChanged(): void {
    (this.link.queue.request ? this.disciplineLane() : this.queued)?.settingsChanged();
  }

  /** The link has failed: all that it holds is dropped. */
  flush(): void {
    this.queued?.flush();
    this.amongFluid?.flush();
    this.tracers?.flush();
  }

  /** Fluid has come to the link. */
  shareQueue(fluid: FluidQueue): void {
    if (!this.queued) return;
    const lane = (this.amongFluid ??= new FluidLane(this.host.context.clock, this));
    lane.follow(this.queued);
    for (const packet of this.queued.drain()) {
      fluid.count?.(packet);
      lane.offer(packet, 0, (8 * packet.bytes) / this.link.bitsPerSecond, fluid);
    }
  }

  /** The fluid has gone. */
  private reclaimQueue(from: FluidLane): void {
    const lane = this.disciplineLane();
    this.amongFluid = undefined;
    lane.follow(from);
    for (const packet of from.drain()) lane.offer(packet);
  }

  protected enqueue(packet: Packet, fluid: FluidQueue | undefined): void {
    if (packet.tracer === undefined) this.tally.enqueued(packet.bytes);
    if (this.link.errorBehindTrace) this.reportEnqueueAheadOf(undefined, packet);
    else if (this.link.observers.length > 0) this.report("enqueue", packet);
    if (fluid !== undefined || packet.tracer !== undefined) return this.enqueueAmongFluid(packet, fluid);
    if (this.amongFluid) this.reclaimQueue(this.amongFluid);
    (this.queued ?? this.disciplineLane()).offer(packet);
  }

  private enqueueAmongFluid(packet: Packet, fluid: FluidQueue | undefined): void {
    const isReal = packet.tracer === undefined;
    const clock = this.host.context.clock;
    const lane = isReal
      ? (this.amongFluid ??= new FluidLane(clock, this))
      : (this.tracers ??= new FluidLane(clock, this));
    const wasMarked = packet.flags & CONGESTION_MARK;
    let waitSeconds = fluid === undefined ? 0 : fluid.admit(packet, lane.waitSeconds, this.tally.counters);
    this.link.queue.watcher?.();
    if (waitSeconds === DROPPED) {
      const pushOutWaitSeconds = fluid?.pushOutWaitSeconds;
      const oldest = pushOutWaitSeconds === undefined ? undefined : lane.takeOldestLike(packet);
      this.discard(oldest ?? packet);
      if (oldest === undefined) return;
      waitSeconds = pushOutWaitSeconds as number;
    }
    if (isReal && (packet.flags & CONGESTION_MARK) !== wasMarked) this.tally.marked();
    lane.offer(packet, waitSeconds, (8 * packet.bytes) / this.link.bitsPerSecond, fluid);
  }

  protected dequeued(packet: Packet): void {
    if (packet.tracer === undefined) this.tally.dequeued(packet.bytes, true);
    if (this.link.observers.length > 0) this.report("dequeue", packet);
  }

  drop(packet: Packet): void {
    if (packet.tracer === undefined) this.tally.dropped(packet.bytes);
    this.report("drop", packet);
    this.host.lose(packet);
  }

  protected divert(packet: Packet, { observer, agent }: DropTarget): void {
    const { host, link } = this;
    observer?.observe("drop", host.context.clock.nowSeconds, link.from.id, link.to.id, packet);
    // The target gets a copy with no owner, as to its flow the packet is lost.
    if (agent && packet.tracer === undefined)
      host.receiverOf(agent).receive(Object.assign(host.copy(packet), { owner: undefined }));
    host.lose(packet);
  }

  protected report(event: PacketEvent, packet: Packet): void {
    const link = this.link;
    const observers = link.observers;
    for (let index = 0; index < observers.length; index++) {
      observers[index].observe(event, this.host.context.clock.nowSeconds, link.from.id, link.to.id, packet);
    }
  }

  /** To the observers that stand just ahead of this error model, or with none, of the queue. */
  protected reportEnqueueAheadOf(model: ErrorModel | undefined, packet: Packet): void {
    const { observers, errorBehindTrace, errorsBeforeQueue, from, to } = this.link;
    for (const observer of observers) {
      if (errorsBeforeQueue.find((installed) => installed === errorBehindTrace?.get(observer)) === model)
        observer.observe("enqueue", this.host.context.clock.nowSeconds, from.id, to.id, packet);
    }
  }

  protected disciplineLane(): DisciplineLane {
    return (this.queued ??= new DisciplineLane(this.host.context, this.link, this, this.tally));
  }
}
