import type { AgentControl, FlowTotals } from "../network/agent-control.js";
import type { Agent, TcpState } from "../network/agents.js";
import type { Engine, EngineContext } from "../network/engine.js";
import type { LinkControl } from "../network/link-control.js";
import { peerOf } from "../network/network.js";
import type { Link } from "../network/topology.js";
import { type FlowGauge, type Gauges, type LinkGauge, ratio } from "./gauges.js";
import type { FlowDescription, LinkDescription } from "./results.js";

/** In a network with more agents, flows of one type between two nodes share their curves. */
const MOST_AGENTS_WITH_OWN_CURVES = 2000;

/** Reads an engine's counters, and learns when flows start and bandwidths change by listening to the calls to it. */
export class EngineGauges implements Gauges {
  /** The engine to hand to the script. */
  readonly engine: Engine;
  private readonly flowGauges: SenderGauge[] = [];
  private readonly gaugeOfAgent = new Map<Agent, SenderGauge>();
  private readonly linkGauges: WireGauge[] = [];

  constructor(
    private readonly context: EngineContext,
    private readonly inner: Engine,
    private readonly orientDegreesOf: (link: Link) => number | undefined,
  ) {
    const agents = overlay<AgentControl>(inner.agents, {
      command: (agent, command) => {
        if (command.kind === "send" || command.kind.startsWith("advance")) this.noteSending(agent);
        inner.agents.command(agent, command);
      },
      startApplication: (application) => {
        if (application.agent) this.noteSending(application.agent);
        inner.agents.startApplication(application);
      },
      stopApplication: (application) => {
        const gauge = application.agent && this.gaugeOfAgent.get(application.agent);
        if (gauge) gauge.stopSeconds = context.clock.nowSeconds;
        inner.agents.stopApplication(application);
      },
      agentChanged: (agent) => {
        this.gaugeOfAgent.get(agent)?.refresh();
        inner.agents.agentChanged(agent);
      },
    });
    const links = overlay<LinkControl>(inner.links, {
      settingsChanged: (link) => {
        this.links()[link.id].noteBandwidth();
        inner.links.settingsChanged(link);
      },
    });
    const start = (): void => {
      for (const gauge of this.links()) gauge.noteBandwidth();
      for (const gauge of this.flowGauges) gauge.refresh();
      inner.start();
    };
    this.engine = overlay(inner, { agents, links, start });
  }

  flows(): readonly FlowGauge[] {
    return this.flowGauges;
  }

  links(): readonly WireGauge[] {
    const { links } = this.context.network;
    while (this.linkGauges.length < links.length) {
      this.linkGauges.push(
        new WireGauge(links[this.linkGauges.length], this.context, this.inner.links, this.orientDegreesOf),
      );
    }
    return this.linkGauges;
  }

  private noteSending(agent: Agent): void {
    const known = this.gaugeOfAgent.get(agent);
    if (known) {
      known.stopSeconds = Infinity;
      return;
    }
    const gauge = new SenderGauge(agent, this.context, this.inner.agents);
    this.gaugeOfAgent.set(agent, gauge);
    this.flowGauges.push(gauge);
  }
}

/** An object that acts as `base`, except for `changes`. */
function overlay<T extends object>(base: T, changes: Partial<T>): T {
  const members: Partial<T> = { ...changes };
  return new Proxy(members, {
    get: (_, name) => {
      const key = name as keyof T;
      if (key in members) return members[key];
      const member = base[key];
      return typeof member === "function" ? (members[key] = member.bind(base)) : member;
    },
  }) as T;
}

class SenderGauge implements FlowGauge {
  description!: FlowDescription;
  readonly startSeconds: number;
  stopSeconds = Infinity;
  private receiver: Agent | undefined;

  constructor(
    private readonly agent: Agent,
    private readonly context: EngineContext,
    private readonly control: AgentControl,
  ) {
    this.startSeconds = context.clock.nowSeconds;
    this.refresh();
  }

  get seriesKey(): string | number {
    const { id, type, from, to } = this.description;
    return this.context.network.agents.length > MOST_AGENTS_WITH_OWN_CURVES ? `${type} ${from} ${to}` : id;
  }

  /** A detached agent keeps the description that it had. */
  refresh(): void {
    const { agent } = this;
    if (this.description && !agent.node) return;
    this.receiver = peerOf(this.context.network, agent) ?? this.receiver;
    this.description = {
      id: agent.id,
      flowId: agent.flowId,
      type: agent.kind === "tcp" ? `tcp/${agent.settings.variant}` : agent.kind,
      from: agent.node?.id ?? -1,
      fromPort: agent.port,
      to: agent.destinationNode,
    };
  }

  lastArrivalSeconds(): number | undefined {
    const atReceiver = this.receiver ? this.control.receiverState(this.receiver).lastArrivalSeconds : 0;
    const latest = atReceiver > this.startSeconds ? atReceiver : this.context.clock.nowSeconds;
    const { receivedPackets, delaySumSeconds } = this.totals();
    if (receivedPackets === 0) return undefined;
    // Datagram senders may share a receiver, whose last arrival is then another's.
    return this.agent.kind === "tcp"
      ? latest
      : Math.min(latest, this.stopSeconds + ratio(delaySumSeconds, receivedPackets));
  }

  totals(): Readonly<FlowTotals> {
    return this.control.flowTotals(this.agent);
  }

  tcpState(): Readonly<TcpState> | undefined {
    return this.agent.kind === "tcp" ? this.control.tcpState(this.agent) : undefined;
  }
}

class WireGauge implements LinkGauge {
  private bitsPerSecond: number;
  private changeSeconds = 0;
  private bitsBeforeChange = 0;

  constructor(
    private readonly link: Link,
    private readonly context: EngineContext,
    private readonly control: LinkControl,
    private readonly orientDegreesOf: (link: Link) => number | undefined,
  ) {
    this.bitsPerSecond = link.bitsPerSecond;
  }

  noteBandwidth(): void {
    this.bitsBeforeChange = this.capacityBits();
    this.changeSeconds = this.context.clock.nowSeconds;
    this.bitsPerSecond = this.link.bitsPerSecond;
  }

  capacityBits(): number {
    return this.bitsBeforeChange + this.bitsPerSecond * (this.context.clock.nowSeconds - this.changeSeconds);
  }

  counters(): ReturnType<LinkGauge["counters"]> {
    return this.control.counters(this.link);
  }

  describe(): LinkDescription {
    const { id, from, to, queue, bitsPerSecond, delaySeconds } = this.link;
    const orientDegrees = this.orientDegreesOf(this.link) ?? null;
    return { id, from: from.id, to: to.id, queue: queue.settings.kind, bitsPerSecond, delaySeconds, orientDegrees };
  }
}
