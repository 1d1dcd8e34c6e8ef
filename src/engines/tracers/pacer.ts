import { retransmissionTimeoutSeconds } from "../../models/tcp/index.js";
import type { TcpState } from "../../network/agents.js";
import { type Clock, ClockEvent, Timer } from "../../network/clock.js";
import { wholePackets } from "../fluid/carried-flow.js";
import type { Carrier } from "../fluid/carrier.js";
import type { Connection } from "../fluid/connection.js";
import type { Islands } from "../fluid/islands.js";
import { isReportedOn, showsIdleTimeouts, StateReport } from "./state-report.js";
import type { TcpTracer } from "./tcp-tracer.js";

/** A packet has begun once the total is this far into it. */
const BEGUN_PACKETS = 1e-3;
/** A tracer may leave this much later than that. */
const LATE_PACKETS = 0.02;
/** Where the total jumps, the search ends this near the jump. */
const NEAR_SECONDS = 1e-7;

/** Fires each time a connection's fluid begins another packet. */
export class Pacer extends ClockEvent {
  tracer: TcpTracer | undefined = undefined;
  readonly suspensions: number;
  private begunPackets: number;
  private isConnected = false;
  private stateReport: StateReport | undefined = undefined;
  private idleTimer: Timer | undefined = undefined;
  private frontSeconds = 0;
  private frontPackets = 0;

  constructor(
    private readonly connection: Connection,
    private readonly islands: Islands,
    private readonly clock: Clock,
    /** From 0 to 1. It keeps the flows of one class, whose totals move together, from sending at one instant. */
    private readonly phasePackets: number,
  ) {
    super();
    this.suspensions = connection.suspensions;
    this.begunPackets = wholePackets(connection.flow.progress().sentPackets);
  }

  /** Looks again at what is known of the flow's sending. */
  plan(): void {
    const { flow } = this.connection;
    this.clock.cancel(this);
    if (!flow.carrier || this.suspensions !== this.connection.suspensions) return;
    this.followHandshake();
    const { nowSeconds } = this.clock;
    const frontSeconds = this.islands.postings.frontSecondsOf(flow);
    this.frontSeconds = frontSeconds > nowSeconds && frontSeconds < Infinity ? frontSeconds : nowSeconds;
    this.frontPackets = flow.carrier.sentPacketsAt(flow, this.frontSeconds);
    if (this.frontPackets >= this.dueAtPackets(flow.carrier)) this.schedule(flow.carrier);
  }

  fire(): void {
    const { flow } = this.connection;
    if (!flow.carrier || this.suspensions !== this.connection.suspensions) return;
    this.followHandshake();
    this.begunPackets++;
    this.tracer?.sendData();
    this.report();
    if (flow.carrier && this.frontPackets >= this.dueAtPackets(flow.carrier)) this.schedule(flow.carrier);
  }

  complete(): void {
    this.clock.cancel(this);
    this.tracer?.complete();
    this.report();
    this.begunPackets = wholePackets(this.connection.flow.progress().sentPackets);
    if (showsIdleTimeouts(this.connection.agent)) this.awaitIdleTimeout(this.connection.state());
  }

  private awaitIdleTimeout(state: Readonly<TcpState>): void {
    const { settings } = this.connection.agent;
    const timer = (this.idleTimer = new Timer(() => {
      if (this.suspensions !== this.connection.suspensions || !this.stateReport) return;
      this.awaitIdleTimeout(this.stateReport.reportTimeout(state, settings.restartsAfterIdle));
    }));
    this.clock.scheduleIn(timer, retransmissionTimeoutSeconds(settings, 2 * state.roundTripSeconds, 1));
    this.clock.makeWatcher(timer);
  }

  private report(): void {
    const { agent } = this.connection;
    if (this.idleTimer) this.clock.cancel(this.idleTimer);
    if (isReportedOn(agent)) (this.stateReport ??= new StateReport(agent)).update(this.connection.state());
  }

  private followHandshake(): void {
    if (!this.isConnected && this.tracer) this.isConnected = this.tracer.followHandshake();
  }

  private dueAtPackets(carrier: Carrier): number {
    return this.begunPackets + BEGUN_PACKETS + (carrier.flowLosses ? 0 : this.phasePackets * (1 - LATE_PACKETS));
  }

  /** Finds the crossing by false position, halving the bracket every third time in case the total has kinks. */
  private schedule(carrier: Carrier): void {
    const { flow } = this.connection;
    const duePackets = this.dueAtPackets(carrier);
    let earlySeconds = this.clock.nowSeconds;
    let earlyPackets = carrier.sentPacketsAt(flow, earlySeconds);
    if (earlyPackets >= duePackets) return this.clock.scheduleAt(this, earlySeconds);
    if (carrier.sendSecondsOf)
      return this.clock.scheduleAt(
        this,
        Math.max(earlySeconds, Math.min(this.frontSeconds, carrier.sendSecondsOf(flow, Math.floor(duePackets)))),
      );
    let lateSeconds = this.frontSeconds;
    let latePackets = this.frontPackets;
    for (let round = 0; latePackets - duePackets > LATE_PACKETS && lateSeconds - earlySeconds > NEAR_SECONDS; round++) {
      const interpolated = (duePackets + LATE_PACKETS / 2 - earlyPackets) / (latePackets - earlyPackets);
      const seconds = earlySeconds + (lateSeconds - earlySeconds) * (round % 3 === 2 ? 0.5 : interpolated);
      const packets = carrier.sentPacketsAt(flow, seconds);
      if (packets < duePackets) {
        earlySeconds = seconds;
        earlyPackets = packets;
      } else {
        lateSeconds = seconds;
        latePackets = packets;
      }
    }
    this.clock.scheduleAt(this, lateSeconds);
  }
}
