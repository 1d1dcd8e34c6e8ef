import { Timer } from "../../network/clock.js";
import type { ErrorModel } from "../../network/error-model.js";
import { SimulationError } from "../../network/errors.js";
import { CONGESTION_MARK } from "../../network/packet-events.js";
import type { Delayer } from "../../network/topology.js";
import { DelayerLane } from "./delayer-lane.js";
import type { Lane } from "./lane.js";
import type { Packet, PacketReceiver } from "./packet.js";
import { Port } from "./port.js";
import { Wire } from "./wire.js";

/** One direction of a point-to-point link. Sums are written as ns-2 writes them, so times match to the last bit. */
export class LinkPort extends Port implements PacketReceiver {
  private wire: Wire | undefined = undefined;
  private tracerWire: Wire | undefined = undefined;
  private delayerLane: DelayerLane | undefined = undefined;
  private lastArrivalSeconds = 0;

  accept(packet: Packet): void {
    if (this.link.tags) packet.flags |= this.link.tags(packet);
    if (this.link.isUp) this.enter(packet, this.link.errorsBeforeQueue);
    else this.host.lose(packet);
  }

  transmit(packet: Packet, lane: Lane): void {
    const { link, host } = this;
    if (link.delayer === undefined) this.dequeued(packet);
    else if (this.isDelayed(packet, lane, link.delayer)) return;
    const transmissionSeconds = (8 * packet.bytes) / link.bitsPerSecond;
    const crossingSeconds = transmissionSeconds + link.delaySeconds;
    if (crossingSeconds >= 0 && transmissionSeconds >= 0 && crossingSeconds < Infinity) {
      const wire =
        packet.tracer === undefined
          ? (this.wire ??= new Wire(host.context.clock, this))
          : (this.tracerWire ??= new Wire(host.context.clock, this));
      wire.carry(packet, link.keepsOrder ? this.inOrder(crossingSeconds, transmissionSeconds) : crossingSeconds);
      lane.occupy(transmissionSeconds);
    } else this.neverArrive(lane, transmissionSeconds);
  }

  /** At the far end of the wire. */
  receive(packet: Packet): void {
    this.leave(packet, this.link.errorsAfterWire);
  }

  override settingsChanged(): void {
    super.settingsChanged();
    this.delayerLane?.fire();
  }

  override flush(): void {
    super.flush();
    for (const wire of [this.wire, this.tracerWire]) {
      for (const packet of wire?.clear() ?? []) this.drop(packet);
    }
  }

  private enter(packet: Packet, models: readonly ErrorModel[]): void {
    if (models.length > 0 && !this.passes(packet, models, true)) return;
    this.enqueue(packet, this.host.fluidQueueOf(this.link, packet));
  }

  private leave(packet: Packet, models: readonly ErrorModel[]): void {
    if (models.length > 0 && !this.passes(packet, models, false)) return;
    if (--packet.hopsLeft <= 0) return this.drop(packet);
    if (this.link.observers.length > 0) this.report("receive", packet);
    this.host.arrive(packet, this.link);
  }

  /** A packet comes here twice: from the queue, to be held, and from the delayer. */
  private isDelayed(packet: Packet, lane: Lane, delayer: Delayer): boolean {
    const isFromQueue = lane === this.disciplineLane();
    if (lane === this.delayerLane ? delayer.precedesTraces : !(isFromQueue && delayer.precedesTraces))
      this.dequeued(packet);
    if (!isFromQueue) return false;
    this.delayerLane ??= new DelayerLane(this.host.context.clock, this, delayer, this.disciplineLane());
    this.delayerLane.take(packet);
    return true;
  }

  /** A packet that would overtake follows the one before it instead. */
  private inOrder(crossingSeconds: number, transmissionSeconds: number): number {
    const { nowSeconds } = this.host.context.clock;
    if (crossingSeconds < this.lastArrivalSeconds - nowSeconds)
      return (this.lastArrivalSeconds += transmissionSeconds) - nowSeconds;
    this.lastArrivalSeconds = nowSeconds + transmissionSeconds + this.link.delaySeconds;
    return crossingSeconds;
  }

  /** Lets the models mark the packet. False if one of them drops or delays it. */
  private passes(packet: Packet, models: readonly ErrorModel[], isBeforeQueue: boolean): boolean {
    for (const installed of models) {
      if (isBeforeQueue && this.link.errorBehindTrace) this.reportEnqueueAheadOf(installed, packet);
      let model: ErrorModel | undefined = installed;
      while (model?.kind === "selective") model = packet.tracer === undefined ? model.modelFor(packet) : undefined;
      if (!model?.isEnabled) continue;
      const isHit =
        packet.tracer === undefined
          ? this.host.isHit(model, packet)
          : this.host.fluidQueueOf(this.link, packet)?.corrupts(packet, model);
      if (!isHit) continue;
      if (model.marksInsteadOfDropping) {
        packet.flags |= CONGESTION_MARK;
        continue;
      }
      if (model.delaySeconds !== undefined) {
        const rest = models.slice(models.indexOf(installed) + 1);
        const resume = new Timer(() => (isBeforeQueue ? this.enter(packet, rest) : this.leave(packet, rest)));
        this.host.context.clock.scheduleIn(resume, model.delaySeconds);
      } else if (model.reportsDrops) {
        if (isBeforeQueue && packet.tracer === undefined) this.tally.arrived(packet.bytes);
        this.drop(packet);
      } else this.divert(packet, model.dropTarget ?? {});
      return false;
    }
    return true;
  }

  /** With no bandwidth, the first packet takes the transmitter for ever and the queue fills behind it. */
  private neverArrive(lane: Lane, transmissionSeconds: number): void {
    const { from, to, bitsPerSecond, delaySeconds } = this.link;
    if (bitsPerSecond < 0 || delaySeconds < 0) {
      const fault = bitsPerSecond < 0 ? "bandwidth" : "delay";
      throw new SimulationError(`the link from node ${from.id} to node ${to.id} has a negative ${fault}`);
    }
    lane.occupy(transmissionSeconds >= 0 ? transmissionSeconds : Infinity);
  }
}
