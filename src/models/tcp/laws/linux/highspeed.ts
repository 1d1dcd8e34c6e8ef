import {
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../../congestion-control.js";
import { KernelControl } from "./kernel-control.js";

const LOW_WINDOW_PACKETS = 38;
const LAST_ROW_PACKETS = 89_053;

const decreaseAt = (packets: number): number =>
  0.5 - (0.4 * Math.log(packets / LOW_WINDOW_PACKETS)) / Math.log(83_000 / LOW_WINDOW_PACKETS);

/** The windows of RFC 3649's table 12, at each of which the increase has risen by another packet. */
const rowPackets = [LOW_WINDOW_PACKETS];
let [tabulatedPackets, tabulatedIncrease] = [LOW_WINDOW_PACKETS, 1];

/** The first row that is not below this window. The table is worked out as far as it is needed. */
function rowOf(windowPackets: number, nearRow: number): number {
  const packets = Math.min(windowPackets, LAST_ROW_PACKETS);
  while (rowPackets[rowPackets.length - 1] < packets) {
    const increase = (++tabulatedPackets) ** 0.8 / 12.8 / (1 / decreaseAt(tabulatedPackets) - 0.5);
    if (increase <= tabulatedIncrease + 1) continue;
    tabulatedIncrease = increase;
    rowPackets.push(tabulatedPackets);
  }
  let row = nearRow;
  while (rowPackets[row] < packets) row++;
  while (row > 0 && rowPackets[row - 1] >= packets) row--;
  return row;
}

/** HighSpeed TCP (RFC 3649) by its table. */
class TabulatedHighSpeed extends KernelControl {
  private row = 0;

  inPool({ windowPackets }: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    this.row = rowOf(windowPackets, this.row);
    return sawtooth(acksPerPacket * (this.row + 1), this.cutShare);
  }

  private get cutShare(): number {
    return Math.floor(256 * decreaseAt(rowPackets[this.row])) / 256;
  }

  protected override avoidCongestion(state: CongestionState, count: number): void {
    const { cwndPackets } = state;
    this.row = rowOf(cwndPackets, this.row);
    if (cwndPackets >= this.limitPackets) return;
    this.credit += count * (this.row + 1);
    this.raise(state, Math.floor(this.credit / cwndPackets));
    this.creditShare = (this.credit %= cwndPackets) / cwndPackets;
  }

  protected override keptPackets(windowPackets: number): number {
    return windowPackets - Math.floor(windowPackets * this.cutShare);
  }
}

export const LINUX_HIGH_SPEED: Law = {
  name: "highspeed",
  kernelParameters: {},
  create: (settings) => new TabulatedHighSpeed(settings),
};
