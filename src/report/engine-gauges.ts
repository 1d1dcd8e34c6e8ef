import type { AgentControl } from "../network/agent-control.js";
import type { Agent } from "../network/agents.js";
import type { Application } from "../network/applications.js";
import type { Engine, EngineContext } from "../network/engine.js";
import type { LinkControl } from "../network/link-control.js";
import type { Link } from "../network/topology.js";
import type { FlowGauge, Gauges, LinkGauge } from "./gauges.js";
import type { LinkDescription } from "./results.js";
import { SenderGauge } from "./sender-gauge.js";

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
        if (command.kind === "send" || command.kind.startsWith("advance")) this.gaugeOf(agent);
        inner.agents.command(agent, command);
      },
      startApplication: (application) => {
        if (application.agent)
          this.gaugeOf(application.agent).stopsAt(context.clock.nowSeconds + lifeSeconds(application));
        inner.agents.startApplication(application);
      },
      stopApplication: (application) => {
        if (application.agent) this.gaugeOfAgent.get(application.agent)?.stopsAt(context.clock.nowSeconds);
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

  private gaugeOf(agent: Agent): SenderGauge {
    let gauge = this.gaugeOfAgent.get(agent);
    if (!gauge) {
      this.gaugeOfAgent.set(agent, (gauge = new SenderGauge(agent, this.context, this.inner)));
      this.flowGauges.push(gauge);
    }
    return gauge;
  }
}

/** How long a generator runs if it is not stopped. */
function lifeSeconds({ settings }: Application): number {
  return settings.kind === "cbr"
    ? (8 * settings.messageBytes * settings.maxMessages) / settings.bitsPerSecond
    : Infinity;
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
