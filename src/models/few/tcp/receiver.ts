import type { TcpSinkSettings } from "../../../network/agents.js";
import { SACK_BLOCK_BYTES } from "../../tcp/ranges.js";
import type { Checkpoint } from "../checkpoint.js";
import { Curve } from "../curve.js";
import { type Cargo, cargoOf, INSTANT_SECONDS, type Train, UNNUMBERED, UP_TO_SEGMENT } from "../train.js";
import { Reassembly } from "./reassembly.js";

/** Turns the curve of arriving segments into the curves of ACKs and of data delivered in order. */
export class Receiver {
  readonly delivered = new Curve();
  readonly holdings = new Reassembly(0);
  /** When the ACK that is being held back leaves, or Infinity. */
  dueSeconds = Infinity;

  private echoesMark = false;
  private lastCargo = cargoOf("ack");

  constructor(
    public settings: TcpSinkSettings,
    private readonly arrivals: Curve,
    private readonly acks: Curve,
  ) {}

  advance(untilSeconds: number): void {
    const { arrivals } = this;
    const bySeconds = untilSeconds - INSTANT_SECONDS;
    while (Math.min(arrivals.headSeconds, this.dueSeconds) <= bySeconds) {
      if (arrivals.headSeconds <= this.dueSeconds) {
        this.receive(arrivals.head as Train, arrivals.readyBy(bySeconds));
      } else {
        this.answer(this.dueSeconds, this.dueSeconds, 1, this.holdings.inOrder - 1, 1, true, undefined);
        this.dueSeconds = Infinity;
      }
    }
    this.delivered.publish(untilSeconds);
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keep(this);
    this.holdings.saveTo(checkpoint);
  }

  private receive({ gapSeconds, cargo }: Train, readyPackets: number): void {
    const { arrivals, holdings } = this;
    const { ackDelaySeconds } = this.settings;
    const { headSegment: segment, headSeconds: firstSeconds } = arrivals;
    const before = holdings.inOrder;
    const isPaired = gapSeconds <= ackDelaySeconds || ackDelaySeconds === 0;
    const count = isPaired ? Math.min(readyPackets, holdings.alikeFrom(segment)) : 1;
    const lastSeconds = firstSeconds + (count - 1) * gapSeconds;
    const isRoutine = segment === before && segment > 0 && !holdings.hasHoles;
    holdings.accept(segment, count);
    arrivals.take(count);
    // A SYN that comes late releases the data that had passed it.
    const deliveredPackets = holdings.inOrder - before - (cargo.kind === "syn" ? 1 : 0);
    if (deliveredPackets > 0) this.delivered.add(firstSeconds, lastSeconds, deliveredPackets, 0, 0, UNNUMBERED, 0);
    this.echoesMark = cargo.isMarked || (this.echoesMark && !cargo.followsCut);

    const skipped = this.dueSeconds === Infinity ? 1 : 0;
    this.dueSeconds = Infinity;
    if (!isRoutine || ackDelaySeconds === 0) {
      return this.answer(
        firstSeconds,
        lastSeconds,
        count,
        segment,
        1,
        segment === before && holdings.inOrder === segment + count,
        cargo,
      );
    }
    const acks = Math.floor((count + 1 - skipped) / 2);
    const firstAckSeconds = firstSeconds + skipped * gapSeconds;
    const lastAckSeconds = firstAckSeconds + 2 * (acks - 1) * gapSeconds;
    if (acks > 0) this.answer(firstAckSeconds, lastAckSeconds, acks, segment + skipped, 2, true, cargo);
    if ((count + 1 - skipped) % 2 === 1) this.dueSeconds = lastSeconds + ackDelaySeconds;
  }

  private answer(
    first: number,
    last: number,
    count: number,
    segment: number,
    stride: number,
    isInStep: boolean,
    to: Cargo | undefined,
  ): void {
    const { holdings, settings, echoesMark: isMarked } = this;
    const inOrder = isInStep ? UP_TO_SEGMENT : holdings.inOrder;
    const report = to?.report;
    const { lastCargo: known } = this;
    if (
      known.inOrder !== inOrder ||
      known.stride !== stride ||
      known.isMarked !== isMarked ||
      known.report !== report
    ) {
      this.lastCargo = cargoOf("ack", { inOrder, stride, isMarked, report });
    }
    const blocks = settings.sendsSack ? Math.min(holdings.blockCount, settings.maxSackBlocks) : 0;
    this.acks.add(first, last, count, segment, settings.ackBytes + SACK_BLOCK_BYTES * blocks, this.lastCargo, 0);
  }
}
