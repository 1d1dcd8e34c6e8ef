import { CLASS_STATE_COUNT, type ClassLaw, type Connection, PathView } from "../../../models/many/index.js";
import type { Round, RoundSender } from "../../../models/many/round-sender.js";
import type { Bundle } from "./bundle.js";
import * as cell from "./cells.js";
import { LossBook } from "./loss-book.js";
import { expectFractions } from "./number-storage.js";
import type { Solution } from "./solution.js";

// After its law's state, a class keeps four running sums: the mean flow's packets sent and new ones that will arrive,
// and the time integrals of its path's early and overflow ratios. The last three are remembered, in this order.
export const SENT_SUM = 4;
export const GOOD_SUM = 5;
export const EARLY_SUM = 6;
export const OVERFLOW_SUM = 7;
const STATE_COUNT = CLASS_STATE_COUNT + 4;

const WINDOW_TOLERANCE_PACKETS = 0.02;
/** Overflow is stiff. Unwatched, long steps can settle on a false rest point that delivers more than the link. */
const OVERFLOW_TOLERANCE_SECONDS = 1.3e-4;
const SENT_TOLERANCE_PACKETS = 0.3;
const WINDOW_TOLERANCE_WEIGHT = 5;

const TILT_PER_ROUND = 0.7;
/** What is not claimed by then is forgotten, lest flows that come later pay for it. */
const CLAIM_SECONDS = 5;
const MOST_TILT = 3;
/** Early drops change slowly, so a draw at the start of a round is not far out. */
const MOST_EARLY_TILT = 1.7;
const LEAST_TILTED_PACKETS = 20;

/** What flows have in common apart from their path. */
export interface Traffic {
  readonly id: number;
  readonly packetBytes: number;
  readonly ackBytes: number;
  readonly acksPerPacket: number;
  readonly usesEcn: boolean;
  readonly resends: boolean;
  /** These three are undefined for open-loop flows. */
  readonly connection: Connection | undefined;
  readonly law: ClassLaw | undefined;
  readonly sender: RoundSender | undefined;
}

/** The gates of the data, and then of the ACKs. */
export interface GatePath {
  readonly rows: readonly number[];
  readonly dataGates: number;
}

/** What a packet sent now would meet. */
export class Outlook extends PathView {
  dataWaitSeconds = NaN;
  /** The loss of a packet as small as an ACK on the way to the sink. */
  smallLossRatio = NaN;
}

/**
 * Flows with the same traffic and gates and nearly the same round trip. Those in its pool follow its law as one mean
 * flow. The others send at rates of their own, whose sum is an input of the equations.
 */
export class FlowClass {
  readonly at: number;
  readonly track: number;
  readonly row: number;
  readonly losses = new LossBook();
  bundles: Bundle[] = [];
  pooledFlows = 0;
  /** When the first of the flows now in the pool joined it. */
  openedSeconds = 0;
  directPacketsPerSecond = 0;
  /** With empty queues. */
  roundTripSeconds = 0;
  /** See `PathView`. */
  clumping = 0;
  /** What the queues have dropped of the direct flows' packets, less what those flows have drawn as lost. */
  private unclaimedLosses = 0;
  /** The wait that its Vegas flows take for propagation, as they have never seen the queues shorter. */
  unseenWaitSeconds = 0;
  familyKey = "";
  private directSinceExposure = 0;
  private directSinceSeconds = 0;

  constructor(
    private readonly solution: Solution,
    readonly traffic: Traffic,
    public path: GatePath,
    original?: FlowClass,
  ) {
    const { integrator, classes } = solution;
    this.at = integrator.grow(STATE_COUNT, { absoluteTolerance: Infinity });
    this.row = classes.addRow();
    if (original) integrator.state.copyWithin(this.at, original.at, original.at + STATE_COUNT);
    else traffic.law?.admit(integrator.state, this.at, 1, 1, 1);
    this.track = integrator.remember(this.at + GOOD_SUM);
    integrator.remember(this.at + EARLY_SUM);
    integrator.remember(this.at + OVERFLOW_SUM);
    expectFractions(this, "at", "track", "row", "pooledFlows");
    if (!original) return;
    for (let offset = 0; offset < 3; offset++)
      integrator.history.copyPast(this.track + offset, original.track + offset);
    classes.copyRow(this.row, original.row);
    this.losses.copy(original.losses);
    this.openedSeconds = original.openedSeconds;
    this.roundTripSeconds = original.roundTripSeconds;
    this.unseenWaitSeconds = original.unseenWaitSeconds;
    this.directSinceExposure = original.directSinceExposure;
  }

  /** The error allowed in its window, its share of stalled flows and its packets sent, as a multiple of the usual. */
  setSlack(slack: number): void {
    const { integrator, toleranceScale } = this.solution;
    const absoluteTolerance = WINDOW_TOLERANCE_PACKETS * slack * toleranceScale;
    integrator.setTolerance(this.at, absoluteTolerance, WINDOW_TOLERANCE_WEIGHT * slack);
    integrator.setTolerance(this.at + 1, absoluteTolerance, WINDOW_TOLERANCE_WEIGHT * slack);
    integrator.setTolerance(this.at + SENT_SUM, SENT_TOLERANCE_PACKETS * slack * toleranceScale, 1);
    // A large island is slowed out of that stiffness, so its slack counts twice.
    integrator.setTolerance(this.at + OVERFLOW_SUM, OVERFLOW_TOLERANCE_SECONDS * slack * slack * toleranceScale, 0);
  }

  sentAt(timeSeconds: number): number {
    return this.solution.integrator.valueAt(this.at + SENT_SUM, timeSeconds);
  }

  /** Of what the mean flow has sent by a time in the last step, the packets that get through. */
  arrivingAt(timeSeconds: number): number {
    return this.goodAt(timeSeconds) + this.totalAt(cell.DUPLICATES, timeSeconds);
  }

  /** The same without duplicates, also in the past. */
  goodAt(timeSeconds: number): number {
    return this.solution.pastValue(this.at + GOOD_SUM, this.track, timeSeconds);
  }

  /** The time integral of the path's loss ratio. Early hits on ECN flows are mostly marks, and are left out. */
  exposureAt(timeSeconds: number): number {
    const { solution, at, track } = this;
    const early = this.traffic.usesEcn ? 0 : solution.pastValue(at + EARLY_SUM, track + 1, timeSeconds);
    return early + solution.pastValue(at + OVERFLOW_SUM, track + 2, timeSeconds);
  }

  /** `exposureAt` within the last step, with those early hits on ECN flows that were drops. */
  fullExposureAt(timeSeconds: number): number {
    return this.exposureAt(timeSeconds) + (this.traffic.usesEcn ? this.totalAt(cell.EARLY_DROP_RATIO, timeSeconds) : 0);
  }

  /** Its links have just become slower. What is under way is not held up by that. */
  keepArrivals(longerSeconds: number, nowSeconds: number): void {
    for (const lag of [cell.DATA_LAG, cell.ROUND_LAG])
      this.solution.classes.set(this.row + lag, this.rateAt(lag, nowSeconds) - longerSeconds);
  }

  setDirectRate(packetsPerSecond: number, nowSeconds: number): void {
    if (packetsPerSecond === 0 && this.directPacketsPerSecond === 0) return;
    const exposure = this.fullExposureAt(nowSeconds);
    this.unclaimedLosses *= Math.exp((this.directSinceSeconds - nowSeconds) / CLAIM_SECONDS);
    this.directSinceSeconds = nowSeconds;
    this.unclaimedLosses += this.directPacketsPerSecond * (exposure - this.directSinceExposure);
    this.directSinceExposure = exposure;
    this.directPacketsPerSecond = packetsPerSecond;
  }

  /**
   * A round's losses are drawn at its start, and the queues go on to drop more or less than that. This tilts the next
   * draws so that the two totals keep together.
   */
  tilt(outlook: Outlook): void {
    const roundPackets = this.directPacketsPerSecond * outlook.roundTripSeconds;
    const lossRatio = outlook.overflowRatio + outlook.earlyRatio * (1 - outlook.markShare);
    // Rounds under way have drawn losses that are still to be dropped.
    const owed = this.unclaimedLosses + (lossRatio * roundPackets) / 2;
    if (lossRatio <= 0 || lossRatio >= 1) return;
    const extraRatio = (TILT_PER_ROUND * owed) / Math.max(roundPackets, LEAST_TILTED_PACKETS);
    const scale = Math.max(0, Math.min(1 + extraRatio / lossRatio, MOST_TILT, 1 / Math.sqrt(lossRatio)));
    outlook.overflowRatio *= scale;
    if (outlook.markShare === 0) outlook.earlyRatio *= Math.min(scale, MOST_EARLY_TILT);
  }

  /** A round also takes its part of the losses unclaimed, to send again. Returns all that it loses. */
  claim(round: Readonly<Round>): number {
    const roundPackets = this.directPacketsPerSecond * round.sendingSeconds;
    const part = Math.ceil(Math.min(1, round.sentPackets / roundPackets) * this.unclaimedLosses);
    const extraPackets = Math.max(0, Math.min(part, Math.floor(this.unclaimedLosses)));
    const lostPackets = Math.min(round.sentPackets, round.lostPackets + extraPackets);
    this.unclaimedLosses -= lostPackets;
    return lostPackets;
  }

  /** For a flow about to finish: the losses among its last packets that no round is left to claim. */
  claimLast(packets: number): number {
    if (this.directPacketsPerSecond > 0) return 0;
    const lostPackets = Math.max(0, Math.min(packets, Math.floor(this.unclaimedLosses)));
    this.unclaimedLosses -= lostPackets;
    return lostPackets;
  }

  totalAt(quantity: number, timeSeconds: number): number {
    return this.solution.classes.totalAt(this.row + quantity, timeSeconds);
  }

  rateAt(quantity: number, timeSeconds: number): number {
    return this.solution.classes.valueAt(this.row + quantity, timeSeconds);
  }

  windowAt(timeSeconds: number, roundTripSeconds: number, scratch: Float64Array): number {
    for (let i = 0; i < CLASS_STATE_COUNT; i++) scratch[i] = this.solution.integrator.valueAt(this.at + i, timeSeconds);
    return (this.traffic.law as ClassLaw).windowPackets(scratch, 0, roundTripSeconds);
  }

  /** Takes a flow into the pool, at the end of the last step. */
  admit(windowPackets: number, roundTripSeconds: number, unseenWaitSeconds: number, nowSeconds: number): void {
    if (this.pooledFlows++ === 0) this.openedSeconds = nowSeconds;
    if (this.traffic.connection?.sender.congestionControl === "vegas") {
      this.unseenWaitSeconds += (unseenWaitSeconds - this.unseenWaitSeconds) / this.pooledFlows;
    }
    const { state } = this.solution.integrator;
    (this.traffic.law as ClassLaw).admit(state, this.at, 1 / this.pooledFlows, windowPackets, roundTripSeconds);
  }

  look(timeSeconds: number, minRoundTripSeconds: number, outlook: Outlook): Outlook {
    const { gates } = this.solution;
    const { rows, dataGates } = this.path;
    const { packetBytes, ackBytes, usesEcn } = this.traffic;
    const { atStart, atEnd } = gates;
    const late = gates.shareAt(timeSeconds);
    const soon = 1 - late;
    let wait = 0;
    let unhit = 1;
    let unmarked = 1;
    let unspilled = 1;
    let smallKept = 1;
    let acksKept = 1;
    outlook.dataWaitSeconds = 0;
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      const perPacket = soon * atStart[row + cell.EARLY_PER_PACKET] + late * atEnd[row + cell.EARLY_PER_PACKET];
      const perByte = soon * atStart[row + cell.EARLY_PER_BYTE] + late * atEnd[row + cell.EARLY_PER_BYTE];
      const kept = 1 - soon * atStart[row + cell.OVERFLOW_RATIO] - late * atEnd[row + cell.OVERFLOW_RATIO];
      const keptIfSmall = kept * Math.max(0, 1 - perPacket - perByte * ackBytes);
      wait += soon * atStart[row + cell.WAIT_SECONDS] + late * atEnd[row + cell.WAIT_SECONDS];
      if (index >= dataGates) {
        acksKept *= keptIfSmall;
        continue;
      }
      const early = Math.min(1, perPacket + perByte * packetBytes);
      outlook.dataWaitSeconds = wait;
      unhit *= 1 - early;
      if (usesEcn) unmarked *= 1 - early * gates.valueAt(row + cell.MARK_SHARE, timeSeconds);
      unspilled *= kept;
      smallKept *= keptIfSmall;
    }
    outlook.clumping = this.clumping;
    outlook.minRoundTripSeconds = minRoundTripSeconds;
    outlook.roundTripSeconds = minRoundTripSeconds + wait;
    outlook.earlyRatio = (1 - unhit) * unspilled;
    outlook.markShare = unhit < 1 ? Math.min(1, (1 - unmarked) / (1 - unhit)) : 0;
    outlook.overflowRatio = 1 - unspilled;
    outlook.smallLossRatio = 1 - smallKept;
    outlook.ackLossRatio = 1 - acksKept;
    return outlook;
  }
}
