import { inHashOrder } from "../../tcl/values/hash-order.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext, Output } from "../context.js";
import { AddressFormat } from "../routing/addresses.js";
import { readReal } from "../tables/units.js";
import { addressOf, type Endpoint } from "../topology/endpoint.js";
import { currentLinks, endsOf, type LinkObject, Orientations } from "../topology/link.js";
import { handleList, type NodeObject } from "../topology/node.js";

const VERSION_LINE = "V -t * -v 1.0a5 -a 0";

const SMALLEST_SIDE = 10;

interface ShownAgent {
  readonly endpoint: Endpoint;
  readonly output: Output | undefined;
}

/** The width and height that hold every node with a position, if any has one. */
function areaOf(nodes: readonly NodeObject[]): Value[] | undefined {
  const axes = ["X_", "Y_"].map((name) =>
    nodes.flatMap((node) => node.context.objects.scriptVariable(node, name) ?? []),
  );
  if (axes.every((positions) => positions.length === 0)) return undefined;
  return axes.map((positions) => positions.reduce((a, b) => (readReal(b) > readReal(a) ? b : a), SMALLEST_SIDE));
}

/** What nam draws before any packet moves. */
export class NamScene {
  /** By flow id. */
  readonly colours = new Map<string, string>();
  /** By the name that nam shows. */
  readonly agents = new Map<string, ShownAgent>();
  readonly monitoredAgents: Endpoint[] = [];
  /** From `namtrace-all-wireless`, which wired scripts use too. */
  area: readonly Value[] | undefined;
  annotationCount = 0;

  constructor(private readonly context: NsContext) {}

  /** The nodes come in the order in which they are written. */
  writeHeader(nodes: readonly NodeObject[]): void {
    const output = this.context.traces.nam;
    this.annotationCount = 0;
    if (output) for (const line of this.headerLines(nodes)) output.writeLine(line);
    for (const [name, { endpoint, output: own }] of inHashOrder([...this.agents], ([key]) => key)) {
      own?.writeLine(this.agentLine(name, endpoint));
      if (own) endpoint.shownInNam(name, own);
    }
    for (const endpoint of this.monitoredAgents) {
      const [name, shown] = this.entryOf(endpoint) ?? [];
      shown?.output?.writeLine(`v -t 0 -e monitor_agent ${addressOf(endpoint.agent)} ${name}`);
    }
  }

  private entryOf(endpoint: Endpoint): [string, ShownAgent] | undefined {
    return [...this.agents].findLast(([, shown]) => shown.endpoint === endpoint);
  }

  private agentLine(name: string, { agent }: Endpoint): string {
    return `a -t ${this.context.traces.nowText} -s ${addressOf(agent)} -d ${agent.destinationNode} -n ${name}`;
  }

  private *headerLines(nodes: readonly NodeObject[]): Iterable<string> {
    const links = currentLinks(this.context);
    yield VERSION_LINE;
    const area = this.area ?? areaOf(nodes);
    if (area) yield `W -t * -x ${toText(area[0])} -y ${toText(area[1])}`;
    yield* this.context.part(AddressFormat).namLines();
    for (const [id, name] of inHashOrder([...this.colours], ([key]) => key)) yield `c -t * -i ${id} -n ${name}`;
    for (const node of nodes) if (!node.isLan) yield* node.namLines();
    for (const link of this.drawnLinks()) yield link.namLine();
    for (const node of nodes) if (node.isLan) yield* node.namLines();
    for (const { attributes, from, to } of inHashOrder(links, endsOf)) {
      if (attributes?.QUEUE_POS) yield `q -t * -s ${from.id} -d ${to.id} -a ${attributes.QUEUE_POS}`;
    }
  }

  /** nam wants one direction of each link: the first made, or the first oriented. Orienting a link moves it to the end. */
  drawnLinks(linkCount = Infinity, orientationCount = Infinity): Set<LinkObject> {
    const current = new Set(currentLinks(this.context));
    const drawn = new Set<LinkObject>();
    const oriented = new Set<LinkObject>();
    const orientations = this.context.part(Orientations).calls.slice(0, orientationCount);
    const place = (link: LinkObject): void => {
      const reverse = link.reverse;
      if (!current.has(link)) return;
      if (reverse && drawn.has(reverse)) {
        if (oriented.has(reverse) || !oriented.has(link)) return;
        drawn.delete(reverse);
      }
      drawn.delete(link);
      drawn.add(link);
    };
    let next = 0;
    this.context.network.links.slice(0, linkCount).forEach(({ id }) => {
      const made = this.context.links[id];
      if (made) place(made);
      for (; orientations[next]?.linkCount === id + 1; next++) {
        oriented.add(orientations[next].link);
        place(orientations[next].link);
      }
    });
    return drawn;
  }
}

/** What ns-2 happens to return for a new link: its list of the links that nam draws, if this is one. Few scripts look, so it is made late. */
export function drawnList(link: LinkObject): Value {
  const { context } = link;
  const orientationCount = context.part(Orientations).calls.length;
  let text: string | undefined;
  const listed = (): string => {
    const drawn = context.part(NamScene).drawnLinks(link.link.id + 1, orientationCount);
    return drawn.has(link) ? toText(handleList([...drawn])) : "";
  };
  return { toText: () => (text ??= listed()) };
}
