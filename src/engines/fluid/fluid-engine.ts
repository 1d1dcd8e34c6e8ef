import { ON_OFF_PACKET_TYPES } from "../../models/sources/index.js";
import type { FlowTotals } from "../../network/agent-control.js";
import type { Agent, TcpSender } from "../../network/agents.js";
import type { Application } from "../../network/applications.js";
import { Timer } from "../../network/clock.js";
import type { EngineContext } from "../../network/engine.js";
import { peerOf } from "../../network/network.js";
import type { Route, RouteShare } from "../../network/topology.js";
import type { EngineOptions } from "../options.js";
import { BurstTimer } from "./agents/burst-timer.js";
import type { FluidFlow, FluidMethodFactory } from "./method.js";
import { Connection } from "./agents/connection.js";
import { ActiveFlows } from "./active-flows.js";
import { Receivers } from "./agents/receivers.js";
import type { FluidSender, SenderHost } from "./agents/sender.js";
import { SenderLists } from "./agents/sender-lists.js";
import { Stream } from "./agents/stream.js";

/** Follows the fluid without changing it. */
export interface FluidWatcher {
  /** The sender has new data, a new burst or a new route. */
  senderChanged(sender: FluidSender): void;
  solved(): void;
  /** All that it was given is acknowledged. */
  finished(connection: Connection): void;
}

interface Generator {
  readonly sender: FluidSender;
  readonly timer: BurstTimer;
}

/** All senders that are fluid. */
export class FluidEngine implements SenderHost {
  readonly flows: ActiveFlows;
  readonly receivers = new Receivers();
  /** By the id of their flow. */
  readonly senders = new Map<number, FluidSender>();
  watcher: FluidWatcher | undefined = undefined;

  /** A TCP agent has one. A UDP agent has one for each generator. */
  private readonly sendersByAgent = new SenderLists();
  private readonly generators = new Map<Application, Generator>();
  private readonly sendersWithoutReceiver = new Set<FluidSender>();
  private flowIds = 0;
  private finishedFlows: FluidFlow[] = [];
  // A method or a router is in mid-step when it calls, so what follows from the call waits for a turn of its own.
  private readonly finishTimer = new Timer(() => this.finish());
  private readonly rerouteTimer = new Timer(() => this.reroute());

  constructor(
    readonly context: EngineContext,
    options: EngineOptions,
    createMethod: FluidMethodFactory,
    readonly routeFrom: (agent: Agent) => Route,
    readonly splitFrom: (agent: Agent) => readonly RouteShare[] | undefined,
  ) {
    this.flows = new ActiveFlows(context, options, createMethod, {
      finished: (flow) => {
        this.finishedFlows.push(flow);
        if (!this.finishTimer.isPending) context.clock.scheduleIn(this.finishTimer, 0);
      },
      solved: () => this.watcher?.solved(),
    });
  }

  takeFlowId(): number {
    return this.flowIds++;
  }

  connectionOf(agent: TcpSender): Connection {
    const known = this.sendersByAgent.of(agent)[0] as Connection | undefined;
    return known ?? this.enrol(new Connection(this, agent, this.takeFlowId()));
  }

  startApplication(application: Application, agent: Agent): void {
    let generator = this.generators.get(application);
    if (generator?.sender.agent !== agent) {
      generator?.timer.stop();
      const sender = this.targetFor(agent);
      generator = { sender, timer: new BurstTimer(this.context.clock, application, sender) };
      this.generators.set(application, generator);
    }
    const { sender } = generator;
    if (sender instanceof Connection)
      sender.packetType = ON_OFF_PACKET_TYPES[application.settings.kind] ?? sender.packetType;
    generator.timer.start();
  }

  stopApplication(application: Application): void {
    this.generators.get(application)?.timer.stop();
  }

  applicationChanged(application: Application): void {
    this.generators.get(application)?.timer.settingsChanged();
  }

  agentChanged(agent: Agent): void {
    const own = this.sendersByAgent.of(agent);
    for (const sender of [...own, ...this.receivers.sendersTo(agent), ...this.sendersWithoutReceiver]) {
      this.findReceiver(sender);
      this.refresh(sender);
    }
  }

  routesChanged(): void {
    if (this.senders.size > 0 && !this.rerouteTimer.isPending) this.context.clock.scheduleIn(this.rerouteTimer, 0);
  }

  totalsOf(agent: Agent): FlowTotals[] {
    return this.sendersByAgent.of(agent).map((sender) => sender.totals());
  }

  offered(sender: FluidSender): void {
    this.watcher?.senderChanged(sender);
  }

  private targetFor(agent: Agent): Connection | Stream {
    if (agent.kind === "tcp") return this.connectionOf(agent);
    if (agent.kind === "udp") return this.enrol(new Stream(this, agent, this.takeFlowId()));
    throw new TypeError(`a ${agent.kind} agent has no fluid model`);
  }

  private enrol<Sender extends FluidSender>(sender: Sender): Sender {
    this.senders.set(sender.flow.id, sender);
    this.sendersByAgent.add(sender.agent, sender);
    this.findReceiver(sender);
    return sender;
  }

  private findReceiver(sender: FluidSender): void {
    const receiver = peerOf(this.context.network, sender.agent);
    this.receivers.connect(sender, receiver);
    if (receiver) this.sendersWithoutReceiver.delete(sender);
    else this.sendersWithoutReceiver.add(sender);
  }

  /** A parked flow is brought up to date when it is next offered. */
  private refresh(sender: FluidSender): void {
    if (!sender.flow.method) return;
    sender.refresh();
    this.watcher?.senderChanged(sender);
  }

  private reroute(): void {
    for (const sender of this.senders.values()) this.refresh(sender);
  }

  private finish(): void {
    const flows = this.finishedFlows;
    this.finishedFlows = [];
    for (const flow of flows) {
      const connection = this.senders.get(flow.id) as Connection;
      if (!connection.isAllAcknowledged()) continue;
      this.flows.setActive(connection.flow, false);
      this.watcher?.finished(connection);
      connection.announceDone();
    }
  }
}
