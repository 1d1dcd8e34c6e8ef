import { Timer } from "../../network/clock.js";
import { inHashOrder } from "../../tcl/values/hash-order.js";
import type { NsContext, Output } from "../context.js";
import { endsOf, type LinkObject } from "../topology/link.js";
import type { NodeObject } from "../topology/node.js";
import type { TraceFormat } from "../tracing/trace-files.js";

/** Links that fail and recover together, and the nodes at their ends. */
export interface Elements {
  readonly links: readonly LinkObject[];
  readonly nodes: readonly NodeObject[];
}

interface Change {
  readonly elements: Elements;
  readonly isUp: boolean;
  /** Called when its links have flipped, before routing hears of it. */
  readonly flipped: () => void;
}

/** The run's link failures: when they are due, and where they are logged. */
export class LinkDynamics {
  /** Changes due at one time all happen before routing hears of any. */
  private readonly batches = new Map<number, Change[]>();
  /** A link is logged once for each model that names it, as in ns-2. */
  private readonly logs = new Map<LinkObject, Record<TraceFormat, Output[]>>();

  constructor(private readonly context: NsContext) {}

  /** Puts the elements in ns-2's order, and logs their changes to the trace files that are open now. */
  enrol(links: readonly LinkObject[], nodes: readonly NodeObject[]): Elements {
    const { traces } = this.context;
    for (const link of links) {
      this.logOf(link);
      if (traces.all) this.logTo(link, "ns", traces.all.output);
      if (traces.namAll) this.logTo(link, "nam", traces.namAll.output);
    }
    return {
      links: inHashOrder([...new Set(links)], endsOf),
      nodes: inHashOrder([...new Set(nodes)], (node) => String(node.id)),
    };
  }

  logTo(link: LinkObject, format: TraceFormat, output: Output): void {
    this.logOf(link)[format].push(output);
    this.context.objects.skipHandles(1);
  }

  /** Tells whether the time is still to come. */
  schedule(dueSeconds: number, change: Change): boolean {
    const { clock } = this.context;
    if (!(dueSeconds > clock.nowSeconds)) return false;
    const batch = this.batches.get(dueSeconds);
    if (batch) batch.push(change);
    else {
      this.batches.set(dueSeconds, [change]);
      clock.scheduleIn(new Timer(() => this.fire(dueSeconds)), dueSeconds - clock.nowSeconds);
    }
    return true;
  }

  /** Drops a model's changes to come. */
  withdraw(elements: Elements): void {
    for (const [dueSeconds, batch] of this.batches) {
      this.batches.set(
        dueSeconds,
        batch.filter((change) => change.elements !== elements),
      );
    }
  }

  isDynamic(link: LinkObject): boolean {
    return this.logs.has(link);
  }

  setState(link: LinkObject, isUp: boolean): void {
    const { traces, engine, isRunning } = this.context;
    if (link.link.isUp !== isUp) {
      link.link.isUp = isUp;
      if (isRunning) engine.links.stateChanged(link.link);
    }
    const now = traces.nowText;
    const [word, state] = isUp ? ["link-up", "UP"] : ["link-down", "DOWN"];
    const ends = `${link.from.id} ${link.to.id}`;
    const log = this.logs.get(link);
    for (const output of log?.ns ?? []) output.writeLine(`v ${now} ${word} ${ends}`);
    for (const output of log?.nam ?? []) {
      output.writeLine(`${link.namPrefix(now)} -S ${state}`);
      output.writeLine(`v -t ${now} ${word} ${now} ${ends}`);
    }
  }

  private logOf(link: LinkObject): Record<TraceFormat, Output[]> {
    const log = this.logs.get(link) ?? { ns: [], nam: [] };
    this.logs.set(link, log);
    return log;
  }

  private fire(dueSeconds: number): void {
    const batch = this.batches.get(dueSeconds) ?? [];
    this.batches.delete(dueSeconds);
    for (const { elements, isUp, flipped } of batch) {
      for (const link of elements.links) this.setState(link, isUp);
      flipped();
    }
    for (const { elements } of batch) {
      this.context.engine.links.routing.interfacesChanged(elements.nodes.map(({ node }) => node));
    }
  }
}
