import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import { CONGESTION_MARK, ECN_CAPABLE, type PacketEvent, type PacketView } from "../../network/packet-events.js";

const MARKED = CONGESTION_MARK | ECN_CAPABLE;

/** A queue's counters, kept from the packets that pass. */
export class PacketTally {
  earlyDroppedPackets = 0;
  earlyDroppedBytes = 0;

  private readonly counters = zeroLinkCounters();
  private readonly arrivalSecondsByUid = new Map<number, number>();
  private changedSeconds = 0;

  countersAt(timeSeconds: number): LinkCounters {
    const counters = { ...this.counters };
    integrate(counters, timeSeconds - this.changedSeconds);
    return counters;
  }

  /** Returns how long the packet has waited, if this is its departure. */
  count(event: PacketEvent, timeSeconds: number, packet: PacketView): number | undefined {
    const { counters, arrivalSecondsByUid } = this;
    integrate(counters, timeSeconds - this.changedSeconds);
    this.changedSeconds = timeSeconds;
    if (event === "enqueue") {
      arrivalSecondsByUid.set(packet.uid, timeSeconds);
      counters.arrivedPackets++;
      counters.arrivedBytes += packet.bytes;
      counters.waitingPackets++;
      counters.waitingBytes += packet.bytes;
      return undefined;
    }
    // An error model drops packets that are not in the queue.
    const arrivalSeconds = arrivalSecondsByUid.get(packet.uid);
    if (arrivalSecondsByUid.delete(packet.uid)) {
      counters.waitingPackets--;
      counters.waitingBytes -= packet.bytes;
    }
    if (event === "drop") {
      counters.droppedPackets++;
      counters.droppedBytes += packet.bytes;
      return undefined;
    }
    counters.departedPackets++;
    counters.departedBytes += packet.bytes;
    if ((packet.flags & MARKED) === MARKED) counters.markedPackets++;
    return arrivalSeconds === undefined ? undefined : timeSeconds - arrivalSeconds;
  }
}

function integrate(counters: LinkCounters, seconds: number): void {
  counters.waitingPacketSeconds += counters.waitingPackets * seconds;
  counters.waitingByteSeconds += counters.waitingBytes * seconds;
}
