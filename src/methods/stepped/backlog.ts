import type { FlowAtLink } from "./flow-at-link.js";
import type { StepGrid } from "./tally.js";

/** Less than this is what rounding has left of a batch. */
const NOTHING_BYTES = 1e-7;

/** What one step let into a queue. The arrays run parallel. */
class Batch {
  readonly visits: FlowAtLink[] = [];
  readonly packets: number[] = [];
  readonly delaySeconds: number[] = [];
  count = 0;
  index = 0;
  bytes = 0;
  totalPackets = 0;
  /** The share of it that still waits. */
  left = 1;

  add(visit: FlowAtLink, packets: number, delaySeconds: number): void {
    this.visits[this.count] = visit;
    this.packets[this.count] = packets;
    this.delaySeconds[this.count++] = delaySeconds;
    this.totalPackets += packets;
    this.bytes += packets * visit.traffic.packetBytes;
  }
}

/**
 * A FIFO of batches. Each step sends from its head, so a batch is spread over the steps that its queueing delay
 * covers, each flow in proportion. At a constant rate these are equations 10 to 14 of Jansen et al., which book the
 * steps in advance; taking them as they come also serves a scheduler's lane, whose rate varies.
 */
export class Backlog {
  waitingBytes = 0;
  waitingPackets = 0;
  private readonly batches: Batch[] = [];
  private readonly spare: Batch[] = [];

  constructor(private readonly grid: StepGrid) {}

  add(visit: FlowAtLink, packets: number, delaySeconds: number): void {
    let batch = this.batches.at(-1);
    if (batch?.index !== this.grid.index) {
      batch = this.spare.pop() ?? new Batch();
      batch.count = batch.bytes = batch.totalPackets = 0;
      batch.left = 1;
      batch.index = this.grid.index;
      this.batches.push(batch);
    }
    batch.add(visit, packets, delaySeconds);
    this.waitingPackets += packets;
    this.waitingBytes += packets * visit.traffic.packetBytes;
  }

  /** Sends or drops up to this many bytes from the head. */
  take(bytes: number, fate: "send" | "drop"): void {
    for (let budget = bytes; budget > 0 && this.batches.length > 0;) {
      const batch = this.batches[0];
      const isWhole = batch.left * batch.bytes <= budget + NOTHING_BYTES;
      const share = isWhole ? batch.left : budget / batch.bytes;
      const waitSeconds = (this.grid.index - batch.index) * this.grid.stepSeconds;
      for (let i = 0; i < batch.count; i++) {
        if (fate === "drop") batch.visits[i].dropped.add(share * batch.packets[i]);
        else batch.visits[i].transmit(share * batch.packets[i], batch.delaySeconds[i] + waitSeconds);
      }
      batch.left -= share;
      this.waitingBytes -= share * batch.bytes;
      this.waitingPackets -= share * batch.totalPackets;
      if (!isWhole) return;
      budget -= share * batch.bytes;
      this.spare.push(this.batches.shift() as Batch);
    }
    if (this.batches.length === 0) this.waitingBytes = this.waitingPackets = 0;
  }
}
