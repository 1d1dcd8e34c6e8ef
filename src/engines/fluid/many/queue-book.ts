import type { LinkCounters } from "../../../network/link-control.js";
import { bytesPerSecondOf } from "./bundle.js";
import * as cell from "./cells.js";
import type { Hop } from "./gates.js";
import { Table } from "./table.js";

// Each quantity has two cells: its bytes, and then its packets.
/** These two are rates, constant over a step. */
const DEPARTED = 0;
const DROPPED = 2;
/** All that the link has accepted and not yet sent. What does not wait is still on its way to the queue. */
const HELD = 4;
const WAITING = 6;
const CELLS = 8;
const PACKETS = 1;

const NEGLIGIBLE_BYTES = 1;

/**
 * What the monitors of queueing links count. The equations round a queue's corners and slow it down, so their rates do
 * not add up exactly. Here a link sends just what the flows got through it, and no faster than it can.
 */
export class QueueBook {
  private readonly table = new Table(CELLS);
  private readonly accounts = new Map<Hop, number>();

  constructor(private readonly gates: Table) {}

  open(hop: Hop): void {
    if (!this.accounts.has(hop)) this.accounts.set(hop, this.table.addRow());
  }

  /** Adds to what the link has to send, at the end of the last step. */
  hold(hop: Hop, bytes: number, packets: number, isWaiting: boolean): void {
    const { table } = this;
    const row = this.accounts.get(hop) as number;
    for (const at of isWaiting ? [row + HELD, row + WAITING] : [row + HELD]) {
      table.set(at, table.atEnd[at] + bytes);
      table.set(at + PACKETS, table.atEnd[at + PACKETS] + packets);
    }
  }

  /** Forgets all that the link holds, at the end of the last step. */
  empty(hop: Hop): void {
    const row = this.accounts.get(hop) as number;
    for (let at = row + HELD; at < row + CELLS; at++) this.table.set(at, 0);
  }

  cutAt(timeSeconds: number): void {
    this.table.cutAt(timeSeconds);
  }

  /** Enters a step. `offers` has four numbers for each gate: bytes and packets accepted, and the same dropped. */
  record(startSeconds: number, endSeconds: number, offers: Float64Array): void {
    const { table, gates } = this;
    table.record(startSeconds, endSeconds);
    const { atStart, atEnd } = table;
    const seconds = endSeconds - startSeconds;
    for (const [hop, row] of this.accounts) {
      let heldBytes = atStart[row + HELD];
      let heldPackets = atStart[row + HELD + PACKETS];
      let droppedBytes = 0;
      let droppedPackets = 0;
      let waitingBytes = 0;
      let waitingPackets = 0;
      for (const gate of hop.rows) {
        const offer = 4 * gates.numberOf(gate);
        heldBytes += offers[offer];
        heldPackets += offers[offer + 1];
        droppedBytes += offers[offer + 2];
        droppedPackets += offers[offer + 3];
        waitingBytes += gates.atEnd[gate + cell.WAITING_BYTES];
        waitingPackets += gates.atEnd[gate + cell.WAITING_PACKETS];
      }
      waitingBytes = Math.min(waitingBytes, heldBytes);
      waitingPackets = Math.min(waitingPackets, heldPackets);
      const freeBytes = heldBytes - waitingBytes;
      const bytes = Math.min(freeBytes, seconds * bytesPerSecondOf(hop.link));
      const packets = (heldPackets - waitingPackets) * (bytes < freeBytes ? bytes / freeBytes : 1);
      table.setOverStep(row + DEPARTED, bytes / seconds);
      table.setOverStep(row + DEPARTED + PACKETS, packets / seconds);
      table.setOverStep(row + DROPPED, droppedBytes / seconds);
      table.setOverStep(row + DROPPED + PACKETS, droppedPackets / seconds);
      atEnd[row + HELD] = Math.max(0, heldBytes - bytes);
      atEnd[row + HELD + PACKETS] = Math.max(0, heldPackets - packets);
      // A queue shrinks only by what leaves it.
      atEnd[row + WAITING] = Math.max(waitingBytes, atStart[row + WAITING] - bytes);
      atEnd[row + WAITING + PACKETS] = Math.max(waitingPackets, atStart[row + WAITING + PACKETS] - packets);
    }
  }

  /** Nothing has left in the last step. */
  isAtRest(): boolean {
    const { atEnd } = this.table;
    for (const row of this.accounts.values()) {
      if (atEnd[row + HELD] - atEnd[row + WAITING] > NEGLIGIBLE_BYTES || atEnd[row + DEPARTED] > NEGLIGIBLE_BYTES)
        return false;
    }
    return true;
  }

  /** The share of all that the link has accepted that it has sent. */
  releasedShare(hop: Hop, timeSeconds: number): number {
    const row = this.accounts.get(hop) as number;
    const held = this.table.valueAt(row + HELD, timeSeconds);
    const departed = (hop.earlierCounters?.departedBytes ?? 0) + this.table.totalAt(row + DEPARTED, timeSeconds);
    return held > 0 ? departed / (departed + held) : 1;
  }

  addTo(counters: LinkCounters, hop: Hop, timeSeconds: number): void {
    const { table } = this;
    const row = this.accounts.get(hop) as number;
    counters.departedBytes += table.totalAt(row + DEPARTED, timeSeconds);
    counters.departedPackets += table.totalAt(row + DEPARTED + PACKETS, timeSeconds);
    counters.droppedBytes += table.totalAt(row + DROPPED, timeSeconds);
    counters.droppedPackets += table.totalAt(row + DROPPED + PACKETS, timeSeconds);
    counters.waitingBytes += table.valueAt(row + WAITING, timeSeconds);
    counters.waitingPackets += table.valueAt(row + WAITING + PACKETS, timeSeconds);
    counters.waitingByteSeconds += table.totalAt(row + WAITING, timeSeconds);
    counters.waitingPacketSeconds += table.totalAt(row + WAITING + PACKETS, timeSeconds);
  }
}
