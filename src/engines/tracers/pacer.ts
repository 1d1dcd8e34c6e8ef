import { retransmissionTimeoutSeconds } from "../../models/tcp/index.js";
import type { TcpState } from "../../network/agents.js";
import { type Clock, ClockEvent, Timer } from "../../network/clock.js";
import { wholePackets } from "../fluid/flow.js";
import type { FluidMethod } from "../fluid/method.js";
import type { Connection } from "../fluid/agents/connection.js";
import type { ActiveFlows } from "../fluid/active-flows.js";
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
    private readonly flows: ActiveFlows,
    private readonly clock: Clock,
    /** From 0 to 1. It keeps the flows of one class, whose totals move together, from sending at one instant. */
    private readonly phasePackets: number,
  ) {
    super();
    this.suspensions = connection.suspensions;
    this.begunPackets = wholePackets(connection.flow.progress().sentPackets);
  }

  get isSending(): boolean {
    return this.connection.flow.method !== undefined;
  }

  /** Looks again at what is known of the flow's sending. */
  plan(): void {
    const { flow } = this.connection;
    this.clock.cancel(this);
    if (!flow.method || this.suspensions !== this.connection.suspensions) return;
    this.followHandshake();
    const { nowSeconds } = this.clock;
    const frontSeconds = this.flows.frontSeconds;
    this.frontSeconds = frontSeconds > nowSeconds && frontSeconds < Infinity ? frontSeconds : nowSeconds;
    this.frontPackets = flow.method.sentPacketsAt(flow, this.frontSeconds);
    if (this.frontPackets >= this.dueAtPackets(flow.method)) this.schedule(flow.method);
  }

  fire(): void {
    const { flow } = this.connection;
    if (!flow.method || this.suspensions !== this.connection.suspensions) return;
    this.followHandshake();
    this.tracer?.sendData(this.begunPackets);
    this.begunPackets++;
    this.report();
    if (flow.method && this.frontPackets >= this.dueAtPackets(flow.method)) this.schedule(flow.method);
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

  private dueAtPackets(method: FluidMethod): number {
    return (
      this.begunPackets +
      BEGUN_PACKETS +
      (method.isPooled?.(this.connection.flow) ? this.phasePackets * (1 - LATE_PACKETS) : 0)
    );
  }

  /** Finds the crossing by false position, halving the bracket every third time in case the total has kinks. */
  private schedule(method: FluidMethod): void {
    const { flow } = this.connection;
    const duePackets = this.dueAtPackets(method);
    let earlySeconds = this.clock.nowSeconds;
    let earlyPackets = method.sentPacketsAt(flow, earlySeconds);
    if (earlyPackets >= duePackets) return this.clock.scheduleAt(this, earlySeconds);
    let lateSeconds = this.frontSeconds;
    let latePackets = this.frontPackets;
    for (let round = 0; latePackets - duePackets > LATE_PACKETS && lateSeconds - earlySeconds > NEAR_SECONDS; round++) {
      const interpolated = (duePackets + LATE_PACKETS / 2 - earlyPackets) / (latePackets - earlyPackets);
      const seconds = earlySeconds + (lateSeconds - earlySeconds) * (round % 3 === 2 ? 0.5 : interpolated);
      const packets = method.sentPacketsAt(flow, seconds);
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
