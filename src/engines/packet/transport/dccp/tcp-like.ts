import { moveSequenceLimit } from "../../../../models/tcp/index.js";
import type { AgentCommand } from "../../../../network/agent-control.js";
import { sinkSettingsOf, type TcpSender, type TcpState } from "../../../../network/agents.js";
import { CONGESTION_MARK, ECN_CAPABLE } from "../../../../network/packet-events.js";
import type { Packet } from "../../packet.js";
import { ControlledSender } from "../controlled-sender.js";
import { Deadline } from "../deadline.js";
import { Endpoint, type EndpointHost, NO_SEQUENCE } from "../endpoint.js";
import { RoundTripEstimator } from "../tcp/round-trip-estimator.js";

const USUAL_ACK_RATIO = 2;

class Datagram {
  constructor(
    readonly sequence: number,
    readonly ackRatio: number,
  ) {}
}

/** What an ack vector comes to. The totals make up for any earlier one that was lost. */
class AckVector {
  constructor(
    readonly highestSequence: number,
    readonly receivedPackets: number,
    /** Gaps that too few packets have followed yet to count as losses. */
    readonly doubtfulPackets: number,
    readonly highestLostOrMarked: number,
    readonly echoSeconds: number,
  ) {}
}

/** The sending half of DCCP's TCP-like congestion control (RFC 4341). Nothing is resent. */
export class TcpLikeSender extends ControlledSender {
  private readonly estimator = new RoundTripEstimator(this.agent, this);
  private readonly timeout = new Deadline(this.clock, () => this.timedOut());
  private reportedPackets = 0;
  private doubtfulPackets = 0;
  private packetsTowardsGrowth = 0;
  /** Losses below this belong to the last cut. */
  private windowStart = 0;

  override command(command: AgentCommand): void {
    const { state } = this;
    if (command.kind === "set-cwnd") state.cwndPackets = command.packets;
    else if (command.kind === "set-ssthresh") state.ssthreshPackets = command.packets;
    else if (command.kind !== "reset" && command.kind !== "listen") {
      state.sequenceLimit = moveSequenceLimit(command, state, this.agent.settings.payloadBytes).sequenceLimit;
      this.sendMore();
    }
  }

  receive(packet: Packet): void {
    const { state } = this;
    const vector = packet.header;
    if (!(vector instanceof AckVector) || packet.sentSeconds < this.deafBeforeSeconds) return;
    const arrivedPackets = vector.receivedPackets - this.reportedPackets;
    if (arrivedPackets <= 0) return;
    state.receivedAcks++;
    this.reportedPackets = vector.receivedPackets;
    if (vector.highestSequence > state.highestAck) {
      state.highestAck = vector.highestSequence;
      this.doubtfulPackets = vector.doubtfulPackets;
    }
    state.backoff = 1;
    this.estimator.sample(this.clock.nowSeconds, vector.echoSeconds);
    this.grow(arrivedPackets);
    if (vector.highestLostOrMarked >= this.windowStart) state.cwndPackets = this.halve();
    if (this.pipePackets() > 0) this.timeout.setIn(this.estimator.timeoutSeconds());
    else this.timeout.cancel();
    this.sendMore();
  }

  override suspend(): void {
    this.timeout.cancel();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeSending(state: Readonly<TcpState>): void {
    const cwndPackets = Math.max(1, Math.round(state.cwndPackets));
    Object.assign(this.state, state, {
      cwndPackets,
      highestSent: state.highestAck,
      nextSequence: state.highestAck + 1,
    });
    this.deafBeforeSeconds = this.clock.nowSeconds;
    this.reportedPackets = this.doubtfulPackets = 0;
    this.estimator.adoptState();
    this.sendMore();
  }

  private pipePackets(): number {
    return this.state.highestSent - this.state.highestAck + this.doubtfulPackets;
  }

  /** Growth counts packets, not ACKs, so a lower ack ratio does not slow it. */
  private grow(arrivedPackets: number): void {
    const { state } = this;
    if (state.cwndPackets < state.ssthreshPackets) {
      state.cwndPackets = Math.min(
        state.ssthreshPackets,
        state.cwndPackets + Math.min(arrivedPackets, USUAL_ACK_RATIO),
      );
      return;
    }
    this.packetsTowardsGrowth += arrivedPackets;
    if (this.packetsTowardsGrowth < state.cwndPackets) return;
    this.packetsTowardsGrowth -= state.cwndPackets++;
  }

  private halve(): number {
    const { state } = this;
    state.windowCuts++;
    this.packetsTowardsGrowth = 0;
    this.windowStart = state.nextSequence;
    return (state.ssthreshPackets = Math.max(1, state.cwndPackets >> 1));
  }

  private timedOut(): void {
    const { state } = this;
    state.timeouts++;
    this.halve();
    state.cwndPackets = 1;
    state.highestAck = state.highestSent;
    this.doubtfulPackets = 0;
    this.estimator.backOff();
    this.sendMore();
  }

  private sendMore(): void {
    const { state } = this;
    const { payloadBytes, headerBytes, usesEcn } = this.agent.settings;
    while (state.nextSequence < state.sequenceLimit && this.pipePackets() < state.cwndPackets) {
      const packet = this.createPacket(payloadBytes + headerBytes, NO_SEQUENCE);
      state.highestSent = state.nextSequence++;
      packet.header = new Datagram(state.highestSent, Math.min(USUAL_ACK_RATIO, Math.ceil(state.cwndPackets / 2)));
      packet.flags = usesEcn ? ECN_CAPABLE : 0;
      state.sentPackets++;
      state.sentPayloadBytes += payloadBytes;
      this.sendData(packet);
      if (!this.timeout.isPending) this.timeout.setIn(this.estimator.timeoutSeconds());
    }
  }
}

interface Gap {
  readonly lastSequence: number;
  readonly packets: number;
  /** How many packets will have come when it counts as a loss. */
  readonly lostAtCount: number;
}

/** The receiving half: one ack vector for every `ackRatio` packets. */
export class TcpLikeReceiver extends Endpoint<TcpSender> {
  private readonly ackDelay = new Deadline(this.clock, () => this.acknowledge());
  private gaps: Gap[] = [];
  private count = 0;
  private unacknowledged = 0;
  private highestLostOrMarked = -1;
  private transitSeconds = 0;

  constructor(host: EndpointHost, agent: TcpSender) {
    super(host, agent, "DCCP_Ack");
  }

  receive(packet: Packet): void {
    const { received, gaps } = this;
    if (!(packet.header instanceof Datagram) || this.ignores(packet)) return;
    const { sequence, ackRatio } = packet.header;
    const { dupAckThreshold, payloadBytes } = this.agent.settings;
    this.countArrival(packet, packet.bytes);
    this.tellApplication(Math.min(payloadBytes, packet.bytes));
    const packets = sequence - received.expectedSequence;
    if (packets > 0) gaps.push({ lastSequence: sequence - 1, packets, lostAtCount: this.count + dupAckThreshold });
    this.count++;
    received.expectedSequence = Math.max(received.expectedSequence, sequence + 1);
    for (; gaps.length > 0 && gaps[0].lostAtCount <= this.count; gaps.shift()) {
      this.highestLostOrMarked = Math.max(this.highestLostOrMarked, gaps[0].lastSequence);
    }
    if (packet.flags & CONGESTION_MARK) this.highestLostOrMarked = sequence;
    this.transitSeconds = this.clock.nowSeconds - packet.sentSeconds;
    if (++this.unacknowledged >= ackRatio) this.acknowledge();
    else this.ackDelay.setIn(sinkSettingsOf(this.agent)?.ackDelaySeconds ?? 0);
  }

  override suspend(): void {
    this.ackDelay.cancel();
    this.deafBeforeSeconds = Infinity;
  }

  override resumeReceiving(highestAck: number, deliveredBytes: number): void {
    this.deafBeforeSeconds = this.clock.nowSeconds;
    this.gaps = [];
    this.count = this.unacknowledged = 0;
    this.highestLostOrMarked = -1;
    this.received.expectedSequence = highestAck + 1;
    this.received.deliveredBytes = deliveredBytes;
  }

  private acknowledge(): void {
    this.ackDelay.cancel();
    this.unacknowledged = 0;
    const ack = this.createPacket(sinkSettingsOf(this.agent)?.ackBytes ?? 0, NO_SEQUENCE);
    const doubtfulPackets = this.gaps.reduce((sum, gap) => sum + gap.packets, 0);
    // The time that the ACK was held is taken out of the round trip.
    const echoSeconds = this.clock.nowSeconds - this.transitSeconds;
    ack.header = new AckVector(
      this.received.expectedSequence - 1,
      this.count,
      doubtfulPackets,
      this.highestLostOrMarked,
      echoSeconds,
    );
    this.host.plane.send(ack);
  }
}
