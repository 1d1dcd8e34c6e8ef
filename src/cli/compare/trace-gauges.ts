import type { FlowTotals } from "../../network/agent-control.js";
import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import type { FlowGauge, Gauges, LinkGauge } from "../../report/gauges.js";
import type { FlowDescription, LinkDescription, Results } from "../../report/results.js";

/** What a receiver sends back, and what routers send each other: these load links but belong to no flow. */
const NOT_A_FLOW = /^(ack|ping|tcpFriendCtl|rtProto.*|prune|graft.*)$/;
const TCP_HEADER_BYTES = 40;

interface Journey {
  readonly flow: TracedFlow;
  readonly sentSeconds: number;
}

class TracedFlow implements FlowGauge {
  startSeconds = 0;
  arrivalSeconds: number | undefined;
  state: ReturnType<FlowGauge["tcpState"]>;
  readonly counts: FlowTotals = {
    sentPackets: 0,
    receivedPackets: 0,
    deliveredBytes: 0,
    lostPackets: 0,
    delaySumSeconds: 0,
  };
  /** The sequence numbers that have arrived: all below `nextInOrder`, and those in `ahead`. */
  private nextInOrder = 0;
  private readonly ahead = new Set<number>();

  constructor(
    readonly description: FlowDescription,
    readonly seriesKey: string | number,
  ) {}

  lastArrivalSeconds(): number | undefined {
    return this.arrivalSeconds;
  }

  totals(): FlowTotals {
    return this.counts;
  }

  tcpState(): TracedFlow["state"] {
    return this.state;
  }

  /** Both ends of a FullTcp connection send data and bare ACKs, under one type. */
  carriesData(type: string, bytes: number): boolean {
    if (!this.description.type.startsWith("tcp") || bytes > TCP_HEADER_BYTES) return true;
    return type !== "ack" && this.counts.sentPackets === 0;
  }

  isNew(sequence: number): boolean {
    if (!this.description.type.startsWith("tcp")) return true;
    if (sequence < this.nextInOrder || this.ahead.has(sequence)) return false;
    this.ahead.add(sequence);
    while (this.ahead.delete(this.nextInOrder)) this.nextInOrder++;
    return true;
  }
}

class TracedLink implements LinkGauge {
  readonly counts = zeroLinkCounters();
  readonly waiting = new Set<string>();
  private countedSeconds = 0;

  constructor(
    private readonly description: LinkDescription,
    private readonly clock: { readonly nowSeconds: number },
  ) {}

  describe(): LinkDescription {
    return this.description;
  }

  counters(): LinkCounters {
    this.counts.waitingPacketSeconds += this.waiting.size * (this.clock.nowSeconds - this.countedSeconds);
    this.countedSeconds = this.clock.nowSeconds;
    return this.counts;
  }

  capacityBits(): number {
    return this.description.bitsPerSecond * this.clock.nowSeconds;
  }
}

/** Counts ns-2's trace, line by line, under the ids that our own run gave to the same flows and links. */
export class TraceGauges implements Gauges {
  nowSeconds = 0;
  private readonly started: TracedFlow[] = [];
  private readonly flowAt = new Map<string, TracedFlow>();
  private readonly linkList: TracedLink[];
  private readonly linkAt: Map<string, TracedLink>;
  private readonly inFlight = new Map<string, Journey>();
  private readonly nodeOfAddress = new Map<string, number>();
  private nextId: number;

  constructor({ flows, links, series }: Results) {
    const keyOfId = new Map(series?.flows.flatMap(({ ids }) => ids.map((id) => [id, ids[0]])));
    for (const { id, flowId, type, from, fromPort, to } of flows) {
      this.flowAt.set(
        `${from}.${fromPort}`,
        new TracedFlow({ id, flowId, type, from, fromPort, to }, keyOfId.get(id) ?? id),
      );
    }
    this.nextId = (flows.at(-1)?.id ?? -1) + 1;
    this.linkList = links.map((link) => new TracedLink(link, this));
    this.linkAt = new Map(links.map(({ from, to }, index) => [`${from} ${to}`, this.linkList[index]]));
  }

  flows(): readonly FlowGauge[] {
    return this.started;
  }

  links(): readonly LinkGauge[] {
    return this.linkList;
  }

  noteWindow(nodeAndPort: string, cwndPackets: number, roundTripSeconds: number): void {
    const flow = this.flowAt.get(nodeAndPort);
    if (flow) flow.state = { cwndPackets, roundTripSeconds };
  }

  noteAddress(address: string, node: number): void {
    this.nodeOfAddress.set(address, node);
  }

  /** `fields` are those of a packet's line at `nowSeconds`. */
  count(fields: readonly string[]): void {
    const [event, , from, to, , size, , , , destination, sequence, packetId] = fields;
    const bytes = Number(size);
    if (event !== "r") this.countOnLink(event, `${from} ${to}`, packetId, bytes);
    if (event === "-") return;
    const packet = this.inFlight.get(packetId) ?? (event === "r" ? undefined : this.send(fields));
    if (!packet || event === "+") return;
    const { flow, sentSeconds } = packet;
    if (event === "d") {
      flow.counts.lostPackets++;
    } else {
      if (Number(to) !== this.nodeOf(destination)) return;
      flow.counts.receivedPackets++;
      flow.counts.delaySumSeconds += this.nowSeconds - sentSeconds;
      if (flow.isNew(Number(sequence))) flow.counts.deliveredBytes += bytes;
      flow.arrivalSeconds = this.nowSeconds;
    }
    this.inFlight.delete(packetId);
  }

  /** Counts a packet that is seen for the first time, if it belongs to a flow. */
  private send(fields: readonly string[]): Journey | undefined {
    const [, , , , type, size, , flowId, source, destination, , packetId] = fields;
    const [from, fromPort] = [this.nodeOf(source), Number(source.slice(source.lastIndexOf(".") + 1))];
    const known = this.flowAt.get(`${from}.${fromPort}`);
    if (known ? !known.carriesData(type, Number(size)) : NOT_A_FLOW.test(type)) return undefined;
    const to = this.nodeOf(destination);
    const flow =
      known ?? new TracedFlow({ id: this.nextId, flowId: Number(flowId), type, from, fromPort, to }, this.nextId++);
    if (flow.counts.sentPackets++ === 0) {
      flow.startSeconds = this.nowSeconds;
      this.flowAt.set(`${from}.${fromPort}`, flow);
      this.started.push(flow);
    }
    const packet = { flow, sentSeconds: this.nowSeconds };
    this.inFlight.set(packetId, packet);
    return packet;
  }

  private nodeOf(addressAndPort: string): number {
    const address = addressAndPort.slice(0, addressAndPort.lastIndexOf("."));
    return this.nodeOfAddress.get(address) ?? Number(address);
  }

  private countOnLink(event: string, ends: string, packetId: string, bytes: number): void {
    const link = this.linkAt.get(ends);
    if (!link) return;
    const counters = link.counters();
    if (event === "+") {
      counters.arrivedPackets++;
      link.waiting.add(packetId);
      return;
    }
    link.waiting.delete(packetId);
    if (event === "d") counters.droppedPackets++;
    if (event !== "-") return;
    counters.departedPackets++;
    counters.departedBytes += bytes;
  }
}
