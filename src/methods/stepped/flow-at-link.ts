import type { FlowLabel } from "../../models/queues/fluid-queue-law.js";
import { Slots } from "./slots.js";
import { type StepGrid, Tally } from "./tally.js";

/** Fluid on its way to a queue or a receiver, in packets, with the delay that it has had so far. */
export class Inbox {
  /** What the last `open` found. */
  packets = 0;
  delaySumSeconds = 0;
  private readonly amounts = new Slots();
  private readonly delaySums = new Slots();

  constructor(private readonly grid: StepGrid) {}

  /** Whether anything is due after this step. */
  get isAwaited(): boolean {
    return this.amounts.lastIndex > this.grid.index;
  }

  put(stepsAhead: number, packets: number, delaySumSeconds: number): void {
    this.amounts.add(this.grid.index, stepsAhead, packets);
    this.delaySums.add(this.grid.index, stepsAhead, delaySumSeconds);
  }

  open(): void {
    this.packets = this.amounts.take(this.grid.index);
    this.delaySumSeconds = this.delaySums.take(this.grid.index);
  }
}

/** What is the same for one flow's data, or its ACKs, at every hop. */
export interface Traffic {
  readonly label: FlowLabel;
  readonly packetBytes: number;
  readonly isEcnCapable: boolean;
}

/** One flow at one link. Totals are in packets. */
export class FlowAtLink {
  readonly inbox: Inbox;
  readonly dropped: Tally;
  readonly marked: Tally;
  readonly corrupted: Tally;
  /** Its place among the lanes of its station. */
  laneIndex = 0;
  /** Transmission and propagation, exactly and in whole steps. */
  wireSeconds = 0;
  wireSteps = 1;
  /** The shares of this step's arrivals that were lost before the wire, and marked. */
  lossRatio = 0;
  markRatio = 0;
  /** What a lone packet would meet, from error models or a dead link. It stands in while nothing arrives. */
  idleLossRatio = 0;
  /** The part of `lossRatio` that found the buffer full. */
  overflowRatio = 0;
  /** The share that is lost on the wire. */
  wireLossRatio = 0;
  /** Its flow has left it for good. */
  isAbandoned = false;

  constructor(
    grid: StepGrid,
    readonly traffic: Traffic,
    readonly next: Inbox,
  ) {
    this.inbox = new Inbox(grid);
    this.dropped = new Tally(grid);
    this.marked = new Tally(grid);
    this.corrupted = new Tally(grid);
  }

  /** Sends fluid down the wire (Jansen et al., equations 5 and 6). */
  transmit(packets: number, delaySeconds: number): void {
    if (this.wireLossRatio > 0) this.corrupted.add(packets * this.wireLossRatio);
    const passing = packets * (1 - this.wireLossRatio);
    if (passing > 0) this.next.put(this.wireSteps, passing, passing * (delaySeconds + this.wireSeconds));
  }
}
