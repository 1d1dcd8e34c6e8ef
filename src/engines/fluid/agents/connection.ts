import { resendsLosses } from "../../../models/tcp/ends.js";
import {
  type DataCommand,
  ENDLESS_SEQUENCE_LIMIT,
  initialTcpState,
  moveSequenceLimit,
  retransmissionTimeoutSeconds,
} from "../../../models/tcp/index.js";
import type { AgentCommand, FlowTotals } from "../../../network/agent-control.js";
import {
  type Agent,
  type ReceiverState,
  sinkSettingsOf,
  type TcpSender,
  type TcpSettings,
  type TcpState,
} from "../../../network/agents.js";
import type { BurstTarget, TimedBurst } from "./burst-timer.js";
import { ENDLESS_DEMAND, NO_DEMAND, offeredPackets, ROUNDING_PACKETS, wholePackets } from "../flow.js";
import type { FlowProgress } from "../method.js";
import { type FlowShape, FluidSender, type SenderHost } from "./sender.js";
import { firstDataSequence, progressOf, tcpStateOf } from "./tcp-view.js";

const NO_BURSTS: readonly TimedBurst[] = [];

/** Never edited, so all senders with the same settings share one. */
const FRESH_PROGRESS = new WeakMap<TcpSettings, Readonly<FlowProgress>>();

function freshProgress({ settings }: TcpSender): Readonly<FlowProgress> {
  let progress = FRESH_PROGRESS.get(settings);
  if (!progress) {
    progress = progressOf(settings, initialTcpState(settings), 0);
    // The other end has opened the connection.
    if (settings.isListening) progress = { ...progress, isConnected: true, cwndPackets: settings.initialWindowPackets };
    FRESH_PROGRESS.set(settings, progress);
  }
  return progress;
}

/** A TCP sender and its sink, as fluid. It turns the application's calls into a demand. */
export class Connection extends FluidSender<TcpSender> implements BurstTarget {
  /** How often it has been taken out of the network, which ends all that was in flight. */
  suspensions = 0;
  /** What traces call its data, once a source has renamed it. */
  packetType: string | undefined = undefined;
  /** `seqno_`, without what running bursts have added since the demand last changed. */
  private sequenceLimit = 0;
  private hasBegun = false;
  private isDoneArmed = true;
  /** The running bursts that add to the demand at a rate. */
  private bursts: readonly TimedBurst[] = NO_BURSTS;

  constructor(host: SenderHost, agent: TcpSender, id: number) {
    super(host, agent, id, freshProgress(agent));
  }

  command(command: AgentCommand): void {
    switch (command.kind) {
      case "set-cwnd":
        return this.setWindow(command.packets, this.flow.progress().ssthreshPackets);
      case "set-ssthresh":
        return this.setWindow(this.flow.progress().cwndPackets, command.packets);
      case "listen":
        return;
      case "reset":
        return this.restart(initialTcpState(this.agent.settings), 0);
      default:
        return this.moveLimit(command);
    }
  }

  beginBurst(burst: TimedBurst): void {
    if (burst.messages === 1) return this.moveLimit({ kind: "send", bytes: burst.messageBytes });
    this.setBursts([...this.bursts, burst]);
  }

  endBurst(burst: TimedBurst): void {
    if (this.bursts.includes(burst)) this.setBursts(this.bursts.filter((other) => other !== burst));
  }

  endRun(): void {}

  isAllAcknowledged(): boolean {
    const { demand, method } = this.flow;
    if (!method || demand.packetsPerSecond > 0) return false;
    const { ackedPackets, highestSentPackets } = this.flow.progress();
    return (
      wholePackets(resendsLosses(this.agent.settings) ? ackedPackets : highestSentPackets) >=
      wholePackets(demand.packets)
    );
  }

  announceDone(): void {
    if (!this.isDoneArmed) return;
    this.isDoneArmed = false;
    this.agent.listener?.done?.();
  }

  /** Takes on a state reached elsewhere, and stays out of the network. */
  restart(state: Readonly<TcpState>, deliveredPackets: number): void {
    const { flow } = this;
    this.suspend();
    flow.parkedProgress = progressOf(this.agent.settings, state, deliveredPackets);
    flow.idleSinceSeconds = this.nowSeconds;
    this.extraDeliveredBytes = 0;
    this.hasBegun = state.sentPackets > 0;
    this.sequenceLimit = state.sequenceLimit;
    this.isDoneArmed = !this.hasBegun || state.highestAck < state.sequenceLimit - 1;
  }

  /** Puts it back into the network after `restart`. */
  proceed(): void {
    if (this.isDoneArmed) this.demandAt(0, this.sequenceLimit);
  }

  /** Takes the flow out of the network, with all that it has in flight. */
  suspend(): void {
    this.sequenceLimit = Math.ceil(this.presentLimit());
    this.host.flows.park(this.flow);
    this.host.flows.setActive(this.flow, false);
    this.flow.demand = NO_DEMAND;
    this.suspensions++;
    this.bursts = NO_BURSTS;
  }

  state(): TcpState {
    const packetsPerAck = (this.flow.tcp?.sink?.ackDelaySeconds ?? 0) > 0 ? 2 : 1;
    const state = tcpStateOf(this.agent.settings, this.flow.progress(), packetsPerAck);
    state.sequenceLimit = wholePackets(this.presentLimit());
    if (this.hasGoneCold()) state.cwndPackets = 1;
    return state;
  }

  totals(): FlowTotals {
    const progress = this.flow.progress();
    const { packetBytes } = this.flow;
    const { synBytes } = this.agent.settings;
    const synsReceived = progress.isConnected ? Math.min(1, progress.synsSent) : 0;
    const [sent, received] = [wholePackets(progress.sentPackets), wholePackets(progress.receivedPackets)];
    const meanDelaySeconds = received > 0 ? progress.delaySumSeconds / progress.receivedPackets : 0;
    return {
      sentPackets: sent + progress.synsSent,
      receivedPackets: received + synsReceived,
      deliveredBytes:
        wholePackets(progress.deliveredPackets) * packetBytes + synsReceived * synBytes + this.extraDeliveredBytes,
      lostPackets: Math.round(progress.lostPackets),
      delaySumSeconds: meanDelaySeconds * (received + synsReceived),
    };
  }

  arrivals(): ReceiverState {
    const { receivedPackets, deliveredBytes } = this.totals();
    const lastSeconds = this.flow.isActive ? this.nowSeconds : this.flow.idleSinceSeconds;
    return {
      receivedPackets,
      deliveredBytes,
      missedPackets: 0,
      expectedSequence: receivedPackets,
      lastArrivalSeconds: receivedPackets > 0 ? lastSeconds : 0,
    };
  }

  protected shape(): FlowShape {
    const sender = this.agent.settings;
    const sink = sinkSettingsOf(this.receiver);
    return {
      tcp: { sender, sink },
      packetBytes: sender.payloadBytes + sender.headerBytes,
      ackRoute: sink && this.routeFrom(this.receiver as Agent),
      gapVariability: 0,
    };
  }

  private setBursts(bursts: readonly TimedBurst[]): void {
    const { payloadBytes } = this.agent.settings;
    const rates = bursts.map((burst) => Math.ceil(burst.messageBytes / payloadBytes) / burst.intervalSeconds);
    this.bursts = bursts;
    if (bursts.length === 0) this.demandAt(0, Math.round(this.presentLimit()));
    else
      this.demandAt(
        rates.reduce((sum, rate) => sum + rate),
        this.presentLimit(),
      );
  }

  private presentLimit(): number {
    const { demand } = this.flow;
    return this.sequenceLimit + demand.packetsPerSecond * (this.nowSeconds - demand.sinceSeconds);
  }

  private moveLimit(command: DataCommand): void {
    const highestSent = command.kind === "advance-to" ? this.state().highestSent : -1;
    const sender = { sequenceLimit: this.presentLimit(), highestSent };
    const { sequenceLimit, rearmsDone } = moveSequenceLimit(command, sender, this.agent.settings.payloadBytes);
    // FullTcp tells each time that all is acknowledged.
    this.isDoneArmed ||=
      rearmsDone || (this.agent.settings.protocol === "full" && sequenceLimit > sender.sequenceLimit);
    this.demandAt(this.flow.demand.packetsPerSecond, sequenceLimit);
  }

  private demandAt(packetsPerSecond: number, sequenceLimit: number): void {
    const { flow } = this;
    const first = firstDataSequence(this.agent.settings);
    this.sequenceLimit = sequenceLimit;
    if (!this.hasBegun) {
      if (sequenceLimit <= 0 && packetsPerSecond === 0) return;
      this.hasBegun = true;
      this.sequenceLimit += first;
    }
    let packets = this.sequenceLimit >= ENDLESS_SEQUENCE_LIMIT ? Infinity : this.sequenceLimit - first;
    // What has been sent cannot be taken back.
    if (packets < offeredPackets(flow.demand, this.nowSeconds)) {
      packets = Math.max(packets, wholePackets(flow.progress().highestSentPackets));
    }
    const isEndless = packets === Infinity && packetsPerSecond === 0;
    flow.demand = isEndless ? ENDLESS_DEMAND : { packets, packetsPerSecond, sinceSeconds: this.nowSeconds };
    if (!flow.isActive && packetsPerSecond === 0 && packets <= flow.progress().ackedPackets + ROUNDING_PACKETS) return;
    if (this.hasGoneCold()) flow.parkedProgress = { ...flow.parkedProgress, cwndPackets: 1 };
    this.offer();
  }

  private setWindow(cwndPackets: number, ssthreshPackets: number): void {
    const { flow } = this;
    if (flow.method) return flow.method.setWindow(flow, cwndPackets, ssthreshPackets);
    flow.parkedProgress = { ...flow.parkedProgress, cwndPackets, ssthreshPackets };
    flow.idleSinceSeconds = this.nowSeconds;
  }

  /** It was put aside for being idle, and has been so for a timeout. */
  private hasGoneCold(): boolean {
    const { method, parkedProgress, idleSinceSeconds } = this.flow;
    const { settings } = this.agent;
    if (method || parkedProgress.ackedPackets === 0 || !settings.restartsAfterIdle) return false;
    const timeoutSeconds = retransmissionTimeoutSeconds(settings, 2 * parkedProgress.roundTripSeconds, 1);
    return this.nowSeconds - idleSinceSeconds > timeoutSeconds;
  }
}
