import type { Agent } from "../../network/agents.js";
import { Timer } from "../../network/clock.js";
import { seededStream } from "../../network/random.js";
import type { Link } from "../../network/topology.js";
import { ByLink } from "../fluid/by-id.js";
import type { Flow } from "../fluid/flow.js";
import { Connection } from "../fluid/agents/connection.js";
import type { FluidEngine, FluidWatcher } from "../fluid/fluid-engine.js";
import type { FluidSender } from "../fluid/agents/sender.js";
import type { Stream } from "../fluid/agents/stream.js";
import type { FluidQueue, PacketPlane } from "../packet/plane.js";
import { isWatched, TracerQueue } from "./tracer-queue.js";
import { Pacer } from "./pacer.js";
import { isReportedOn } from "./state-report.js";
import { StreamTracer } from "./stream-tracer.js";
import { TcpTracer } from "./tcp-tracer.js";

/** What tracers must know of the real packets beside them. */
interface RealPackets {
  crosses(link: Link): boolean;
  /** With the fluid's. */
  sentBy(agent: Agent): number;
}

/** Turns the fluid of flows that cross a watched link into whole packets, which only watch. */
export class Tracers implements FluidWatcher {
  private readonly streams = new Map<FluidSender, StreamTracer>();
  private readonly pacers = new Map<Flow, Pacer>();
  private readonly queues = new ByLink<TracerQueue | undefined>(undefined);
  private stalePacers = new Set<Pacer>();
  private readonly planTimer = new Timer(() => this.plan());
  private readonly surveyTimer = new Timer(() => this.survey());

  constructor(
    private readonly fluid: FluidEngine,
    private readonly plane: PacketPlane,
    private readonly realPackets: RealPackets,
    private readonly seed: number,
  ) {}

  queueOf(link: Link): FluidQueue {
    let queue = this.queues.of(link);
    if (!queue)
      this.queues.set(
        link,
        (queue = new TracerQueue(link, this.fluid.flows, this.fluid.context.clock, () =>
          this.realPackets.crosses(link),
        )),
      );
    return queue;
  }

  /** Something may have begun to watch a link. */
  linkChanged(link: Link): void {
    if (isWatched(link) && this.fluid.flows.flowCountOn(link) > 0)
      this.fluid.context.clock.scheduleIn(this.surveyTimer, 0);
  }

  /** The failure took tracers by itself, so what the fluid lost to it is not owed. */
  linkRepaired(link: Link): void {
    for (const tracer of this.streams.values()) tracer.settle([link]);
    for (const { tracer } of this.pacers.values()) tracer?.settle([link]);
  }

  senderChanged(sender: FluidSender): void {
    const { dataRoute, ackRoute } = sender.flow;
    const isTraced = dataRoute.links.some(isWatched) || ackRoute?.links.some(isWatched) === true;
    if (sender instanceof Connection) this.followConnection(sender, isTraced);
    else if (isTraced || this.streams.has(sender)) this.followStream(sender as Stream);
  }

  solved(): void {
    for (const pacer of this.pacers.values()) if (pacer.isSending) this.planSoon(pacer);
  }

  finished(connection: Connection): void {
    this.pacers.get(connection.flow)?.complete();
  }

  private followStream(stream: Stream): void {
    let tracer = this.streams.get(stream);
    if (!tracer) {
      const random = seededStream(this.seed, "tracer", stream.flow.id);
      this.streams.set(stream, (tracer = new StreamTracer(stream, this.plane, this.fluid.context.clock, random)));
    }
    tracer.follow(() => this.realPackets.sentBy(stream.agent));
  }

  /** A connection whose variables are traced needs the times of its packets, though not the packets. */
  private followConnection(connection: Connection, isTraced: boolean): void {
    const { flow, agent } = connection;
    const { clock } = this.fluid.context;
    let pacer = this.pacers.get(flow);
    if (!pacer && !isTraced && !isReportedOn(agent)) return;
    if (pacer?.suspensions !== connection.suspensions) {
      const phasePackets = seededStream(this.seed, "phase", flow.id).uniform();
      this.pacers.set(flow, (pacer = new Pacer(connection, this.fluid.flows, clock, phasePackets)));
    }
    if (isTraced)
      pacer.tracer ??= new TcpTracer(connection, this.plane, clock, seededStream(this.seed, "tracer", flow.id));
    pacer.plan();
  }

  private planSoon(pacer: Pacer): void {
    const { clock } = this.fluid.context;
    clock.cancel(pacer);
    this.stalePacers.add(pacer);
    if (!this.planTimer.isPending) clock.scheduleIn(this.planTimer, 0);
  }

  private plan(): void {
    for (const pacer of this.stalePacers) pacer.plan();
    // A cleared set would grow again in V8's old space, which is collected too rarely for memory to stay flat.
    this.stalePacers = new Set();
  }

  private survey(): void {
    for (const sender of this.fluid.senders.values()) if (sender.flow.method) this.senderChanged(sender);
  }
}
