import { meanDropRatio } from "../../models/errors/fluid-loss.js";
import { addToMix, clumpingIn } from "../../models/pool/clumping.js";
import { labelOf } from "../../models/queues/fluid-queue-law.js";
import type { Link, Route } from "../../network/topology.js";
import * as cell from "./board.js";
import type { Site } from "./site.js";

interface LegTraffic {
  readonly flowId: number;
  readonly packetBytes: number;
  readonly isEcnCapable: boolean;
  /** Of the flow's packets in this direction. */
  readonly share: number;
}

/** What legs are laid out on. */
export interface Ground {
  readonly board: cell.Board;
  siteOf(link: Link): Site;
}

/** A flow's data or its ACKs along one route. */
export class Leg {
  readonly firstHop: number;
  readonly endHop: number;
  wireSeconds = -0;
  // What `survey` found. The ratios are of what is sent.
  delaySeconds = NaN;
  passingShare = NaN;
  overflowRatio = NaN;
  markRatio = NaN;
  queueCount = 0;

  private readonly board: cell.Board;
  /** What gets through after the last FIFO. */
  private readonly lastShare: number;
  private waitResponse = -0;
  private lossResponse = -0;

  constructor(
    route: Route,
    readonly traffic: LegTraffic,
    ground: Ground,
  ) {
    const { packetBytes } = traffic;
    const board = (this.board = ground.board);
    this.firstHop = board.hopCount;
    let afterWire = 1;
    for (const link of route.links) {
      const site = ground.siteOf(link);
      const lane = site.discipline.law.scheduler?.laneOf(labelOf(traffic.flowId, route)) ?? 0;
      const isOpen = link.isUp && link.bitsPerSecond > 0 && !site.discipline.refusesAll(packetBytes);
      const beforeQueue =
        link.errorsBeforeQueue.length > 0 ? 1 - meanDropRatio(link.errorsBeforeQueue, packetBytes) : 1;
      const hop = board.hopCount++;
      board.hopRows[hop] = site.fifoOf(lane).index * cell.ROW_LENGTH;
      board.hops[hop * cell.HOP_LENGTH + cell.HOP_FIXED_SHARE] = isOpen ? afterWire * beforeQueue : 0;
      afterWire = link.errorsAfterWire.length > 0 ? 1 - meanDropRatio(link.errorsAfterWire, packetBytes) : 1;
      this.wireSeconds += link.delaySeconds + (isOpen ? (8 * packetBytes) / link.bitsPerSecond : 0);
    }
    this.endHop = board.hopCount;
    this.lastShare = route.arrives ? afterWire : 0;
  }

  joinMixes(count: number, roundTripSeconds: number): void {
    const { mixes, hopRows } = this.board;
    for (let hop = this.firstHop; hop < this.endHop; hop++) {
      addToMix(mixes[hopRows[hop] / cell.ROW_LENGTH], count * this.traffic.share, roundTripSeconds);
    }
  }

  /** The most at any buffer that overflows. */
  clumping(roundTripSeconds: number): number {
    const { cells, mixes, hopRows } = this.board;
    let most = 0;
    for (let hop = this.firstHop; hop < this.endHop; hop++) {
      const row = hopRows[hop];
      if (cells[row + cell.OVERFLOW_RATIO] === 0) continue;
      most = Math.max(most, clumpingIn(mixes[row / cell.ROW_LENGTH], roundTripSeconds, cells[row + cell.WAIT_SECONDS]));
    }
    return most;
  }

  survey(): void {
    const { cells, hops, hopRows } = this.board;
    const { packetBytes, isEcnCapable } = this.traffic;
    let passing = 1;
    let unmarked = 1;
    let overflow = 0;
    let waitSeconds = 0;
    let queueCount = 0;
    for (let hop = this.firstHop; hop < this.endHop; hop++) {
      const row = hopRows[hop];
      const at = hop * cell.HOP_LENGTH;
      passing *= hops[at + cell.HOP_FIXED_SHARE];
      hops[at + cell.HOP_FIFO_SHARE] = 1;
      if (cells[row + cell.PRESSURE] === 0) continue;
      const early = Math.min(1, cells[row + cell.EARLY_PER_PACKET] + cells[row + cell.EARLY_PER_BYTE] * packetBytes);
      const marked = isEcnCapable ? early * cells[row + cell.MARK_SHARE] : 0;
      const fifoShare = (1 - early + marked) * (1 - cells[row + cell.OVERFLOW_RATIO]);
      hops[at + cell.HOP_FIFO_SHARE] = fifoShare;
      overflow += passing * (1 - early + marked - fifoShare);
      passing *= fifoShare;
      unmarked *= 1 - marked;
      waitSeconds += cells[row + cell.WAIT_SECONDS];
      queueCount++;
    }
    this.passingShare = passing * this.lastShare;
    this.markRatio = this.passingShare * (1 - unmarked);
    this.overflowRatio = overflow;
    this.delaySeconds = this.wireSeconds + waitSeconds;
    this.queueCount = queueCount;
  }

  /**
   * Puts its traffic on each FIFO in place of what it had there (Jansen et al., equations 1 and 3). The responses are
   * the shares by which that traffic falls for each second of waiting, and for each unit of loss ratio.
   */
  load(packetsPerSecond: number, waitResponse: number, lossResponse: number): void {
    const { cells, hops, hopRows } = this.board;
    const { packetBytes, isEcnCapable, share } = this.traffic;
    let packets = packetsPerSecond * share;
    for (let hop = this.firstHop; hop < this.endHop; hop++) {
      const row = hopRows[hop];
      const at = hop * cell.HOP_LENGTH;
      const before = hops[at + cell.HOP_ARRIVING];
      hops[at + cell.HOP_ARRIVING] = packets *= hops[at + cell.HOP_FIXED_SHARE];
      cells[row + cell.ARRIVING_PACKETS] += packets - before;
      cells[row + cell.ARRIVING_BYTES] += (packets - before) * packetBytes;
      if (isEcnCapable) cells[row + cell.MARKABLE_BYTES] += (packets - before) * packetBytes;
      cells[row + cell.WAIT_RESPONSE] += (packets * waitResponse - before * this.waitResponse) * packetBytes;
      cells[row + cell.LOSS_RESPONSE] += (packets * lossResponse - before * this.lossResponse) * packetBytes;
      packets *= hops[at + cell.HOP_FIFO_SHARE];
      cells[row + cell.ACCEPTED_PACKETS] += packets - hops[at + cell.HOP_ACCEPTED];
      cells[row + cell.ACCEPTED_BYTES] += (packets - hops[at + cell.HOP_ACCEPTED]) * packetBytes;
      hops[at + cell.HOP_ACCEPTED] = packets;
    }
    this.waitResponse = waitResponse;
    this.lossResponse = lossResponse;
  }
}
