import type { ErrorModel } from "../../network/error-model.js";
import { SimulationError } from "../../network/errors.js";
import { CONGESTION_MARK } from "../../network/packet-events.js";
import type { Lane } from "./lane.js";
import type { Packet, PacketReceiver } from "./packet.js";
import { Port } from "./port.js";
import { Wire } from "./wire.js";

/** One direction of a point-to-point link. Sums are written as ns-2 writes them, so times match to the last bit. */
export class LinkPort extends Port implements PacketReceiver {
  private wire: Wire | undefined = undefined;
  private tracerWire: Wire | undefined = undefined;

  accept(packet: Packet): void {
    const { link, host } = this;
    if (!link.isUp) return host.lose(packet);
    if (link.errorsBeforeQueue.length > 0 && this.dropsAt(link.errorsBeforeQueue, packet)) return;
    this.enqueue(packet, host.fluidQueueOf(link, packet));
  }

  transmit(packet: Packet, lane: Lane): void {
    const { link, host } = this;
    this.dequeued(packet);
    const transmissionSeconds = (8 * packet.bytes) / link.bitsPerSecond;
    const crossingSeconds = transmissionSeconds + link.delaySeconds;
    if (crossingSeconds >= 0 && transmissionSeconds >= 0 && crossingSeconds < Infinity) {
      const wire =
        packet.tracer === undefined
          ? (this.wire ??= new Wire(host.context.clock, this))
          : (this.tracerWire ??= new Wire(host.context.clock, this));
      wire.carry(packet, crossingSeconds);
      lane.occupy(transmissionSeconds);
    } else this.neverArrive(lane, transmissionSeconds);
  }

  /** At the far end of the wire. */
  receive(packet: Packet): void {
    const link = this.link;
    if (link.errorsAfterWire.length > 0 && this.dropsAt(link.errorsAfterWire, packet)) return;
    if (--packet.hopsLeft <= 0) return this.drop(packet);
    if (link.observers.length > 0) this.report("receive", packet);
    this.host.arrive(packet, link);
  }

  override flush(): void {
    super.flush();
    for (const wire of [this.wire, this.tracerWire]) {
      for (const packet of wire?.clear() ?? []) this.drop(packet);
    }
  }

  /** Lets the models mark the packet, and returns the first that drops it. */
  private passThrough(models: readonly ErrorModel[], packet: Packet): ErrorModel | undefined {
    for (const installed of models) {
      let model: ErrorModel | undefined = installed;
      while (model?.kind === "selective") model = packet.tracer === undefined ? model.modelFor(packet) : undefined;
      if (!model?.isEnabled) continue;
      const isHit =
        packet.tracer === undefined
          ? this.host.isHit(model, packet)
          : this.host.fluidQueueOf(this.link, packet)?.corrupts(packet, model);
      if (!isHit) continue;
      if (!model.marksInsteadOfDropping) return model;
      packet.flags |= CONGESTION_MARK;
    }
    return undefined;
  }

  private dropsAt(models: readonly ErrorModel[], packet: Packet): boolean {
    const culprit = this.passThrough(models, packet);
    if (!culprit) return false;
    const isUncounted = models === this.link.errorsBeforeQueue && packet.tracer === undefined;
    if (culprit.reportsDrops && isUncounted) this.tally.arrived(packet.bytes);
    if (culprit.reportsDrops) this.drop(packet);
    else this.host.lose(packet);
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
