import type { FlowTotals } from "../network/agent-control.js";
import type { Agent, TcpState } from "../network/agents.js";
import { Timer } from "../network/clock.js";
import type { CarriedBy } from "../network/carried-by.js";
import type { Engine, EngineContext } from "../network/engine.js";
import { peerOf } from "../network/network.js";
import type { FlowGauge } from "./gauges.js";
import type { FlowDescription } from "./results.js";

/** In a network with more agents, flows of one type between two nodes share their curves. */
const MOST_AGENTS_WITH_OWN_CURVES = 2000;
/** So a flow's end is known to a thousandth of its life, or to the gap between its packets. */
const MOST_LOOKS_PER_LIFE = 1000;
const NO_RISE = [0, 0] as const;

export class SenderGauge implements FlowGauge {
  description!: FlowDescription;
  readonly startSeconds: number;
  private stopSeconds = Infinity;
  private drain: Timer | undefined;
  /** When it was last looked at after its stop, and what had arrived by then. */
  private lookedSeconds = 0;
  private lookedPackets = 0;
  /** The two looks between which something last arrived. */
  private lastRise: readonly [number, number] = NO_RISE;
  private receiver: Agent | undefined;

  constructor(
    private readonly agent: Agent,
    private readonly context: EngineContext,
    private readonly engine: Engine,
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

  /** Its generator has stopped, or will by itself. */
  stopsAt(seconds: number): void {
    if (this.agent.kind !== "udp") return;
    const { clock } = this.context;
    this.stopSeconds = seconds;
    this.drain ??= new Timer(() => this.watchDrain());
    if (seconds < Infinity) clock.watchAt(this.drain, seconds);
    else clock.cancel(this.drain);
  }

  lastArrivalSeconds(): number | undefined {
    const { receivedPackets, delaySumSeconds } = this.totals();
    if (receivedPackets === 0) return undefined;
    const exact = this.engine.agents.lastArrivalSeconds(this.agent);
    if (exact) return exact;
    const { nowSeconds } = this.context.clock;
    const atReceiver = this.receiver ? this.engine.agents.receiverState(this.receiver).lastArrivalSeconds : 0;
    // Datagram senders may share a receiver, whose last arrival is then another's.
    const estimate = Math.min(
      atReceiver > this.startSeconds ? atReceiver : nowSeconds,
      this.stopSeconds + delaySumSeconds / receivedPackets,
    );
    const [before, after] = receivedPackets > this.lookedPackets ? [this.lookedSeconds, nowSeconds] : this.lastRise;
    return estimate > before ? estimate : after;
  }

  totals(): Readonly<FlowTotals> {
    return this.engine.agents.flowTotals(this.agent);
  }

  carriedBy(): CarriedBy | undefined {
    return this.engine.carriedBy(this.agent);
  }

  tcpState(): Readonly<TcpState> | undefined {
    return this.agent.kind === "tcp" ? this.engine.agents.tcpState(this.agent) : undefined;
  }

  /** The last of a fluid may wait in queues far longer than the mean, so it is watched until it has arrived. */
  private watchDrain(): void {
    if (this.engine.agents.lastArrivalSeconds(this.agent) !== undefined) return;
    const { clock } = this.context;
    const { sentPackets, receivedPackets, lostPackets } = this.totals();
    if (receivedPackets > this.lookedPackets) this.lastRise = [this.lookedSeconds, clock.nowSeconds];
    this.lookedSeconds = clock.nowSeconds;
    this.lookedPackets = receivedPackets;
    const gapSeconds = (clock.nowSeconds - this.startSeconds) / Math.min(sentPackets, MOST_LOOKS_PER_LIFE);
    if (receivedPackets + lostPackets < sentPackets && clock.nowSeconds + gapSeconds > clock.nowSeconds)
      clock.watchAt(this.drain as Timer, clock.nowSeconds + gapSeconds);
  }
}
