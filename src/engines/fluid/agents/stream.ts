import type { SourcePattern } from "../../../models/sources/index.js";
import type { FlowTotals } from "../../../network/agent-control.js";
import type { ReceiverState, UdpSender } from "../../../network/agents.js";
import type { BurstTarget, TimedBurst } from "./burst-timer.js";
import { demandAtRate, offeredPackets, ROUNDING_PACKETS, wholePackets } from "../flow.js";
import { initialProgress } from "../method.js";
import { type FlowShape, FluidSender, type SenderHost } from "./sender.js";

/** The packets into which a UDP agent cuts a message. */
function packetsPerMessage(agent: UdpSender, messageBytes: number): number {
  return Math.max(1, Math.ceil(messageBytes / agent.maxPacketBytes));
}

/** One generator's traffic through a UDP agent. */
export class Stream extends FluidSender<UdpSender> implements BurstTarget {
  latest: TimedBurst | undefined = undefined;
  packetType = "udp";
  private gapVariability = 0;
  /** In the bursts that are over. */
  private endedPackets = 0;

  constructor(host: SenderHost, agent: UdpSender, id: number) {
    super(host, agent, id, initialProgress(0));
  }

  beginBurst(burst: TimedBurst, pattern: SourcePattern): void {
    const isResized = burst.messageBytes !== this.latest?.messageBytes;
    this.latest = burst;
    this.packetType = pattern.packetType ?? this.packetType;
    this.gapVariability = pattern.gapVariability();
    if (isResized || this.gapVariability !== this.flow.gapVariability) this.refresh();
    // A burst that comes early cuts off the fluid of the last message before it, and makes up for that.
    const owedPackets = this.endedPackets - offeredPackets(this.flow.demand, this.nowSeconds);
    const packets =
      packetsPerMessage(this.agent, burst.messageBytes) + (owedPackets > 1e-6 ? owedPackets / burst.messages : 0);
    const packetsPerSecond = packets / burst.intervalSeconds;
    const demand = demandAtRate(this.flow.demand, packetsPerSecond, this.nowSeconds);
    this.flow.demand = { ...demand, mostPackets: demand.packets + packets * burst.messages };
    this.offer();
  }

  endBurst(burst: TimedBurst): void {
    this.endedPackets += burst.messages * packetsPerMessage(this.agent, burst.messageBytes);
    this.flow.demand = demandAtRate(this.flow.demand, 0, this.nowSeconds);
    this.host.flows.offer(this.flow);
  }

  endRun(): void {
    this.host.flows.setActive(this.flow, false);
  }

  totals(): FlowTotals {
    const { flow } = this;
    const progress = flow.progress();
    const sentPackets = wholePackets(offeredPackets(flow.demand, this.nowSeconds));
    // What is received rounds up, so this rounds down: the two then add up to what was sent, and neither ever falls.
    const receivedPackets = Math.min(wholePackets(progress.receivedPackets), sentPackets);
    const lostPackets = Math.min(Math.floor(progress.lostPackets + ROUNDING_PACKETS), sentPackets - receivedPackets);
    return {
      sentPackets,
      receivedPackets,
      deliveredBytes: Math.round(receivedPackets * flow.packetBytes + this.extraDeliveredBytes),
      lostPackets,
      delaySumSeconds:
        receivedPackets > 0 ? (progress.delaySumSeconds / progress.receivedPackets) * receivedPackets : 0,
    };
  }

  arrivals(): ReceiverState {
    const { receivedPackets, deliveredBytes, lostPackets, delaySumSeconds } = this.totals();
    // A receiver sees a loss only once a later packet has come.
    const missedPackets = receivedPackets > 0 ? lostPackets : 0;
    return {
      receivedPackets,
      deliveredBytes,
      missedPackets,
      expectedSequence: receivedPackets + missedPackets,
      lastArrivalSeconds: receivedPackets > 0 ? this.lastArrivalSeconds(delaySumSeconds / receivedPackets) : 0,
    };
  }

  protected shape(): FlowShape {
    const messageBytes = this.latest?.messageBytes ?? 0;
    const packetBytes = messageBytes / packetsPerMessage(this.agent, messageBytes);
    return { tcp: undefined, packetBytes, ackRoute: undefined, gapVariability: this.gapVariability };
  }

  private lastArrivalSeconds(delaySeconds: number): number {
    const { firstSeconds, intervalSeconds, messages } = this.latest as TimedBurst;
    const index = Math.min(Math.floor((this.nowSeconds - delaySeconds - firstSeconds) / intervalSeconds), messages - 1);
    return firstSeconds + index * intervalSeconds + delaySeconds;
  }
}
