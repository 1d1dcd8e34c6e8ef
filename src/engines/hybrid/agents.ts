import { queueApproximationOf } from "../../models/queues/index.js";
import type { AgentCommand, AgentControl, FlowTotals } from "../../network/agent-control.js";
import type { Agent, ReceiverState, TcpSender, TcpState } from "../../network/agents.js";
import type { Application } from "../../network/applications.js";
import { SimulationError } from "../../network/errors.js";
import { peerOf } from "../../network/network.js";
import { ById } from "../fluid/by-id.js";
import type { FluidEngine } from "../fluid/fluid-engine.js";
import type { FluidSender } from "../fluid/agents/sender.js";
import type { PacketTransport } from "../packet/transport/transport.js";
import { CrowdedLans } from "./crowded-lans.js";
import { approximationOf, canBeFluid, opensAsFluid, sendsAtRate, twinOf } from "./fluid-fitness.js";
import { packetsUnderWay, toFluid, toPackets } from "./hand-over.js";
import type { PacketChooser, RoundTripPath } from "./packet-choice.js";
import type { Paths } from "./paths.js";
import { HybridTotals } from "./totals.js";

/** An agent that is sending. A TCP agent with no generator sends all that it can. */
export interface ActiveSender {
  readonly agent: Agent;
  readonly generators: readonly Application[];
}

/** Where a sender is simulated, from the moment when it is first used. */
interface Placement {
  isFluid: boolean;
  hasBeenFluid: boolean;
  readonly canBeFluid: boolean;
  applications: readonly Application[];
  /** Its state before the last hand-over. What that took back must not make a counter fall. */
  floor?: TcpState;
}

const RISING = [
  "sentPackets",
  "sentPayloadBytes",
  "resentPackets",
  "resentPayloadBytes",
  "highestSent",
  "highestAck",
] as const;
const NO_APPLICATIONS: readonly Application[] = [];
const CLASS_MEANS = "where many flows share a link, a flow's window and counters follow the mean of the flows like it";

function bytesOf(command: AgentCommand, { settings }: TcpSender): number {
  return command.kind === "send" ? command.bytes : "packets" in command ? command.packets * settings.payloadBytes : 0;
}

function hearsEachPacket(agent: Agent | undefined): boolean {
  const listener = agent?.listener;
  return listener?.missed !== undefined || (listener?.received !== undefined && !listener.takesWholeMessages);
}

/** Agents as a script sees them. It sends each call to the fluid or to the packets. */
export class HybridAgents implements AgentControl {
  private readonly placements = new ById<Agent, Placement | undefined>(undefined);
  private readonly totals = new HybridTotals(this.packets, this.fluid);
  private readonly crowdedLans = new CrowdedLans();
  private isStarted = false;

  constructor(
    private readonly packets: PacketTransport,
    private readonly fluid: FluidEngine,
    private readonly paths: Paths,
    private readonly chooser: PacketChooser | undefined,
  ) {}

  start(): void {
    this.isStarted = true;
    for (const agent of this.fluid.context.network.agents) {
      const path = this.fluidPathOf(agent);
      if (!path) continue;
      if (!this.paths.splitsFlows) this.crowdedLans.plan(agent, path);
      this.chooser?.plan?.(path.dataLinks);
    }
    this.chooser?.start?.();
  }

  /** Undefined unless the sender could be fluid, and has a route. */
  fluidPathOf(agent: Agent): RoundTripPath | undefined {
    if (!canBeFluid(this.fluid.context.network, agent, this.paths.splitsFlows)) return undefined;
    try {
      const path = this.paths.of(agent);
      return path.dataLinks.length > 0 ? path : undefined;
    } catch (error) {
      // A missing route is a fault only once something is sent.
      if (error instanceof SimulationError) return undefined;
      throw error;
    }
  }

  isFluid(agent: Agent): boolean {
    return this.placements.of(agent)?.isFluid === true && this.hasBeenFluid(agent);
  }

  hasBeenFluid(agent: Agent): boolean {
    return this.placements.of(agent)?.hasBeenFluid === true;
  }

  /** Fluid and real packets alike. */
  activeSenders(): ActiveSender[] {
    return this.fluid.context.network.agents.flatMap((agent) => {
      const placement = this.placements.of(agent);
      if (!placement) return [];
      const generators = placement.applications.filter(
        ({ settings }) => settings.kind !== "cbr" || this.flowTotals(agent).sentPackets < settings.maxMessages,
      );
      return generators.length > 0 || this.hasUnsentData(agent, placement) ? [{ agent, generators }] : [];
    });
  }

  agentChanged(agent: Agent): void {
    this.packets.agentChanged(agent);
    if (!this.isStarted) return;
    this.fluid.agentChanged(agent);
    this.review(agent);
    for (const sender of this.fluid.receivers.sendersTo(agent)) this.review(sender.agent);
  }

  command(agent: Agent, command: AgentCommand): void {
    if (command.kind === "listen") return this.packets.command(agent, command);
    if (command.kind === "reset") delete this.placements.of(agent)?.floor;
    if (agent.kind === "tcp" && this.isStarted && this.place(agent, bytesOf(command, agent)).isFluid) {
      const connection = this.fluid.connectionOf(agent);
      if (command.kind === "reset") this.totals.keepAcross(agent, () => connection.command(command));
      else connection.command(command);
      return;
    }
    this.continueSequence(agent);
    this.packets.command(agent, command);
  }

  startApplication(application: Application): void {
    const { agent } = application;
    if (!agent || !this.isStarted) return this.packets.startApplication(application);
    const placement = this.place(
      agent,
      "messageBytes" in application.settings ? application.settings.messageBytes : 0,
      application,
    );
    if (!placement.applications.includes(application))
      placement.applications = [...placement.applications, application];
    if (placement.isFluid && sendsAtRate(application, agent)) {
      placement.hasBeenFluid = true;
      // Such a TFRC sender takes a message only for the sign to start.
      if (agent.kind === "tcp" && agent.settings.tfrc?.isEndless)
        this.command(agent, { kind: "send", bytes: Infinity });
      return this.fluid.startApplication(application, agent);
    }
    this.continueSequence(agent);
    this.packets.startApplication(application);
  }

  stopApplication(application: Application): void {
    const placement = application.agent && this.placements.of(application.agent);
    if (placement) placement.applications = placement.applications.filter((other) => other !== application);
    this.fluid.stopApplication(application);
    this.packets.stopApplication(application);
  }

  applicationChanged(application: Application): void {
    this.fluid.applicationChanged(application);
    this.packets.applicationChanged(application);
  }

  tcpState(sender: Agent): Readonly<TcpState> {
    const placement = this.placements.of(sender);
    const connection = sender.kind === "tcp" && placement?.isFluid ? this.fluid.connectionOf(sender) : undefined;
    if (connection) this.noteClassMean(connection);
    const state = connection?.state() ?? this.packets.tcpState(sender);
    const floor = placement?.floor;
    if (!floor) return state;
    const shown = { ...state };
    for (const name of RISING) shown[name] = Math.max(state[name], floor[name]);
    return shown;
  }

  receiverState(receiver: Agent): Readonly<ReceiverState> {
    for (const sender of this.fluid.receivers.sendersTo(receiver)) this.noteClassMean(sender);
    return this.totals.arrivalsAt(receiver);
  }

  flowTotals(sender: Agent): Readonly<FlowTotals> {
    return this.totals.ofFlow(sender);
  }

  lastArrivalSeconds(sender: Agent): number | undefined {
    return this.hasBeenFluid(sender) ? undefined : this.packets.lastArrivalSeconds(sender);
  }

  /** Moves a running sender to where it is now wanted. */
  review(agent: Agent): void {
    const placement = this.placements.of(agent);
    if (!placement?.canBeFluid || !agent.node || !peerOf(this.fluid.context.network, agent)) return;
    if (placement.isFluid !== this.wantsPackets(agent, placement.applications.at(0))) return;
    const running = placement.applications;
    for (const application of running) this.stopApplication(application);
    if (agent.kind === "tcp") this.handOver(agent, placement);
    else placement.isFluid = !placement.isFluid;
    for (const application of running) this.startApplication(application);
    const twin = twinOf(this.fluid.context.network, agent);
    if (twin) this.review(twin);
  }

  private hasUnsentData(agent: Agent, placement: Placement): boolean {
    if (agent.kind !== "tcp") return false;
    if (placement.isFluid) {
      const { flow } = this.fluid.connectionOf(agent);
      return flow.demand.packets === Infinity || flow.demand.packets > Math.ceil(flow.progress().highestSentPackets);
    }
    const { highestSent, sequenceLimit } = this.packets.tcpState(agent);
    return highestSent < sequenceLimit - 1;
  }

  private place(agent: Agent, messageBytes: number, application?: Application): Placement {
    let placement = this.placements.of(agent);
    if (!placement) {
      const fits = this.fits(agent, messageBytes);
      const isFluid = fits && !this.wantsPackets(agent, application, messageBytes);
      const isCarried = isFluid && (!application || sendsAtRate(application, agent));
      placement = { isFluid, hasBeenFluid: isCarried, canBeFluid: fits, applications: NO_APPLICATIONS };
      this.placements.set(agent, placement);
      const approximation = isCarried
        ? approximationOf(agent, messageBytes, peerOf(this.fluid.context.network, agent))
        : undefined;
      if (approximation) this.fluid.context.warn(`${approximation}; --packet all does not approximate it`);
      for (const link of isCarried ? this.paths.routeFrom(agent).links : []) {
        const omission = queueApproximationOf(link, agent);
        if (omission) this.fluid.context.warn(`${omission}; --packet all is exact`);
      }
    }
    return placement;
  }

  /** Both ends of a two-way connection are of one kind, which the first to send decides. */
  private fits(agent: Agent, messageBytes: number): boolean {
    const { network } = this.fluid.context;
    if (!canBeFluid(network, agent, this.paths.splitsFlows)) return false;
    const twin = twinOf(network, agent);
    return !twin || (this.placements.of(twin)?.canBeFluid ?? opensAsFluid(agent as TcpSender, twin, messageBytes));
  }

  /** A script that is called for each packet received needs packets to be called for. */
  private wantsPackets(agent: Agent, application: Application | undefined, bytes = 0): boolean {
    const { network } = this.fluid.context;
    const twin = twinOf(network, agent);
    if (agent.wantsPackets || hearsEachPacket(peerOf(network, agent))) return true;
    // A closed window sends nothing, which the fluid laws cannot say.
    if (agent.kind === "tcp" && agent.settings.windowLimitPackets < 1) return true;
    if (twin && (twin.wantsPackets || hearsEachPacket(agent))) return true;
    if (this.paths.mayCrossModel(agent) || this.crowdedLans.carry(agent)) return true;
    const opener = twin && !twin.settings.isListening ? twin : agent;
    return this.chooser?.chooses(opener, () => this.paths.of(opener), application, bytes) === true;
  }

  private handOver(agent: TcpSender, placement: Placement): void {
    const connection = this.fluid.connectionOf(agent);
    placement.floor = { ...this.tcpState(agent) };
    placement.hasBeenFluid = true;
    const leftBehind = placement.isFluid ? packetsUnderWay(connection) : 0;
    this.totals.keepAcross(agent, () => {
      placement.isFluid = !placement.isFluid;
      if (placement.isFluid) toFluid(connection, this.packets);
      else toPackets(connection, this.packets);
    });
    // Fluid left behind runs on to the sink. Real packets do too, and the fluid that stands for them must not count.
    this.totals.addReceived(agent, placement.isFluid ? -packetsUnderWay(connection) : leftBehind);
    if (placement.isFluid) connection.proceed();
  }

  /** A UDP agent numbers its packets in one row, whichever engine sends them. */
  private continueSequence(agent: Agent): void {
    if (agent.kind !== "udp" || this.fluid.totalsOf(agent).length === 0) return;
    this.packets.setNextSequence(agent, this.flowTotals(agent).sentPackets);
  }

  private noteClassMean(sender: FluidSender): void {
    if (sender.flow.method?.isPooled?.(sender.flow)) this.fluid.context.warn(CLASS_MEANS);
  }
}
