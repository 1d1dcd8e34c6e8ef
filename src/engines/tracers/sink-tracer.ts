import { resendsLosses } from "../../models/tcp/ends.js";
import { RangeSet, SACK_BLOCK_BYTES } from "../../models/tcp/ranges.js";
import { type Clock, Timer } from "../../network/clock.js";
import { CONGESTION_MARK, ECN_ECHO, WINDOW_REDUCED } from "../../network/packet-events.js";
import type { RandomStream } from "../../network/random-stream.js";
import type { Connection } from "../fluid/agents/connection.js";
import type { Packet } from "../packet/packet.js";
import type { PacketPlane } from "../packet/plane.js";
import { ackHeaderOf, tracerTypeOf } from "./labels.js";
import { Leg } from "./leg.js";

/** Answers a connection's data tracers with ACK tracers. */
export class SinkTracer extends Leg {
  private readonly outOfOrder = new RangeSet();
  private isEchoing = false;
  private nextReportSeconds = 0;
  /** A sender that resends nothing is told of a gap for a round trip. */
  private gapEndSeconds = 0;
  private readonly delayTimer = new Timer(() => this.acknowledge(this.nextExpected - 1, this.isEchoing));

  constructor(
    private readonly connection: Connection,
    private readonly plane: PacketPlane,
    private readonly clock: Clock,
    random: RandomStream,
    private nextExpected: number,
    private readonly onAck: (ack: Packet) => void,
  ) {
    super(connection.flow, random);
    this.settle(connection.flow.ackRoute?.links ?? []);
  }

  has(sequence: number): boolean {
    return sequence < this.nextExpected || this.outOfOrder.firstMissing(sequence) > sequence;
  }

  takeSyn(syn: Packet): void {
    this.acknowledge(0, (syn.flags & ECN_ECHO) !== 0);
  }

  takeData(sequence: number, flags: number): void {
    if (flags & WINDOW_REDUCED) this.isEchoing = false;
    if (flags & CONGESTION_MARK) this.isEchoing = true;
    const isGap = sequence > this.nextExpected;
    if (!resendsLosses(this.connection.agent.settings)) this.nextExpected = sequence;
    if (this.flow.tcp?.sink?.protocol === "tfrc") return this.report(isGap);
    if (isGap && sequence === this.nextExpected)
      this.gapEndSeconds = this.clock.nowSeconds + this.flow.progress().roundTripSeconds;
    const isInOrder = sequence === this.nextExpected && this.outOfOrder.size === 0;
    const isPlain = isInOrder && !this.showsGap;
    if (isInOrder) this.nextExpected++;
    else this.reassemble(sequence);
    const delaySeconds = this.flow.tcp?.sink?.ackDelaySeconds ?? 0;
    if (isPlain && delaySeconds > 0 && !this.delayTimer.isPending) this.clock.scheduleIn(this.delayTimer, delaySeconds);
    else this.acknowledge(this.nextExpected - 1, this.isEchoing);
  }

  receive(ack: Packet): void {
    this.onAck(ack);
  }

  lost(): void {}

  override isHandshake(ack: Packet): boolean {
    return ack.sequence === 0 && this.connection.agent.settings.sendsSyn;
  }

  private get showsGap(): boolean {
    return this.clock.nowSeconds < this.gapEndSeconds;
  }

  /** A TFRC receiver reports once a round trip, and at a loss. */
  private report(hasLoss: boolean): void {
    const { nowSeconds } = this.clock;
    this.nextExpected++;
    if (!hasLoss && nowSeconds < this.nextReportSeconds) return;
    this.nextReportSeconds = nowSeconds + this.flow.progress().roundTripSeconds;
    this.acknowledge(this.nextExpected - 1, false);
  }

  private reassemble(sequence: number): void {
    const { outOfOrder } = this;
    if (this.has(sequence)) return;
    outOfOrder.add({ start: sequence, end: sequence + 1 });
    this.nextExpected = outOfOrder.firstMissing(this.nextExpected);
    outOfOrder.removeBelow(this.nextExpected);
  }

  private acknowledge(sequence: number, echoes: boolean): void {
    this.clock.cancel(this.delayTimer);
    const sink = this.connection.receiver;
    const settings = this.flow.tcp?.sink;
    if (!settings || !sink?.node) return;
    const { ackBytes, sendsSack, maxSackBlocks } = settings;
    const ack = this.plane.createPacket(sink);
    ack.type = tracerTypeOf(this.connection.agent.settings, sink, "ack");
    const blockCount = sendsSack ? Math.min(this.outOfOrder.ranges.length + Number(this.showsGap), maxSackBlocks) : 0;
    ack.bytes = ackBytes + SACK_BLOCK_BYTES * blockCount;
    ack.header = ackHeaderOf(this.connection.agent.settings, sequence, ack.bytes, blockCount);
    ack.flags = echoes ? ECN_ECHO : 0;
    if (settings.protocol !== "tfrc") ack.flowId = this.flow.flowId;
    ack.sequence = sequence;
    ack.tracer = this;
    ack.tracerIndex = -1;
    this.plane.send(ack);
  }
}
