import { LONGEST_WAIT_SECONDS } from "../../models/queues/lane-bank.js";
import { rootNear } from "../../models/root-near.js";
import * as cell from "./board.js";
import type { Discipline } from "./discipline.js";
import type { RestPoint } from "./rest-curve.js";

/** At this pressure all but e^-30 of the arrivals overflow. */
const HIGHEST_PRESSURE = 31;
const SMALLEST_MOVE = 1e-12;
/** The gain on a queue's imbalance rises while that keeps its sign, and falls when it swings. */
const GAIN_RISE = 1.3;
const GAIN_FALL = 0.5;
/** After this many swings it rises half as fast, which breaks cycles between queues. */
const PATIENT_SWINGS = 20;
const LEAST_GAIN = 0.01;
const MOST_GAIN = 1000;
/** Beyond its present imbalance, a step aims to change a queue's intake by at most this much, in logarithms. */
const BOLDEST_STEP = 0.2;
const BUFFER_RELAXATION = 0.2;

/**
 * A FIFO, or one lane of a scheduler. One number, its pressure, gives its state: from 0 to 1 it follows its rest
 * curve from empty to full, and beyond that it overflows.
 */
export class Fifo implements RestPoint {
  // Starting as fractions tells V8 how to store them.
  bufferBytes = NaN;
  waitingBytes = -0;
  arrivingBytesPerSecond = NaN;
  packetBytes = 1000.5;
  earlyRatio = -0;
  markShare = -0;

  private placedBufferBytes = -0;
  private swings = 0;
  private gain = 1.01;
  private lastExcess = -0;
  private lastAim = -0;
  private lastMove = 0.01;
  private readonly row: number;

  constructor(
    readonly index: number,
    private readonly cells: Float64Array,
    private readonly discipline: Discipline,
  ) {
    this.row = index * cell.ROW_LENGTH;
  }

  read(which: number): number {
    return Math.max(0, this.cells[this.row + which]);
  }

  serveAt(bytesPerSecond: number): void {
    this.cells[this.row + cell.SERVICE] = bytesPerSecond;
  }

  /** Lanes that share a buffer move towards their parts of it bit by bit, as each part depends on the others. */
  allowBuffer(bytes: number): void {
    const { cells, row } = this;
    const isQueueing = cells[row + cell.PRESSURE] > 0;
    cells[row + cell.BUFFER_DRIFT] = isQueueing
      ? Math.abs(bytes - this.placedBufferBytes) / Math.max(bytes, this.packetBytes)
      : 0;
    this.bufferBytes = isQueueing
      ? this.placedBufferBytes + BUFFER_RELAXATION * (bytes - this.placedBufferBytes)
      : bytes;
  }

  measureTraffic(): void {
    const packets = this.read(cell.ARRIVING_PACKETS);
    this.arrivingBytesPerSecond = this.read(cell.ARRIVING_BYTES);
    if (packets > 0) this.packetBytes = Math.max(1, this.arrivingBytesPerSecond / packets);
  }

  /**
   * Moves to the pressure at which it would take in what it can send, if its flows answered by the square-root law.
   * With fixed-rate flows alone, that is equation 2 of Jansen et al.
   */
  adjust(): void {
    const { cells, row, arrivingBytesPerSecond: arriving, lastMove } = this;
    const pressure = cells[row + cell.PRESSURE];
    const accepted = this.read(cell.ACCEPTED_BYTES);
    const passing = this.passingShare();
    if (accepted === 0 || !(passing > 0)) return this.moveTo(arriving > 0 ? pressure / 2 : 0);
    if (cells[row + cell.SERVICE] === 0) return this.moveTo(HIGHEST_PRESSURE);
    const aim = this.aimFor(Math.log(accepted / cells[row + cell.SERVICE]));

    const perWait = this.read(cell.WAIT_RESPONSE) / arriving;
    const perLoss = (2 * this.read(cell.LOSS_RESPONSE)) / arriving;
    const waitSeconds = cells[row + cell.WAIT_SECONDS];
    const hitRatio = this.hitRatio();
    const left = (trial: number): number => {
      this.moveTo(trial);
      const slowing = Math.max(0.01, 1 + perWait * (cells[row + cell.WAIT_SECONDS] - waitSeconds));
      const cutting = Math.max(1e-4, 1 + perLoss * (this.hitRatio() - hitRatio));
      return aim + Math.log(Math.max(this.passingShare() / (passing * slowing * Math.sqrt(cutting)), 1e-300));
    };
    const search = {
      guess: pressure,
      width: lastMove,
      lowest: 0,
      highest: HIGHEST_PRESSURE,
      tolerance: lastMove / 100,
    };
    const reached = rootNear(left, search);
    this.lastMove = Math.max(SMALLEST_MOVE, lastMove / 10, Math.abs(reached - pressure));
    if (reached > 0) return;
    this.gain = Math.min(1, this.gain);
    this.lastExcess = 0;
  }

  /** Where two queues hold back the same flows, only a small imbalance tells which should, and it needs a high gain. */
  private aimFor(excess: number): number {
    const trend = excess * this.lastExcess;
    const gain =
      this.gain * (trend < 0 ? GAIN_FALL : trend > 0 ? 1 + (GAIN_RISE - 1) / (1 + this.swings / PATIENT_SWINGS) : 1);
    if (trend < 0) this.swings++;
    const size = Math.abs(excess);
    const boldest = this.read(cell.WAIT_RESPONSE) > 0 ? Math.min(size + BOLDEST_STEP, GAIN_RISE * this.lastAim) : 0;
    this.lastAim = Math.min(size * Math.max(LEAST_GAIN, Math.min(gain, MOST_GAIN)), Math.max(size, boldest));
    this.gain = this.lastAim / size || 1;
    this.lastExcess = excess;
    return Math.sign(excess) * this.lastAim;
  }

  private hitRatio(): number {
    return 1 - (1 - this.earlyRatio) * (1 - this.cells[this.row + cell.OVERFLOW_RATIO]);
  }

  private passingShare(): number {
    const markedShare = (this.markShare * this.cells[this.row + cell.MARKABLE_BYTES]) / this.arrivingBytesPerSecond;
    return (1 - this.earlyRatio * (1 - markedShare)) * (1 - this.cells[this.row + cell.OVERFLOW_RATIO]);
  }

  private moveTo(pressure: number): void {
    const { cells, row } = this;
    const { curve, dropsFront } = this.discipline;
    this.placedBufferBytes = this.bufferBytes;
    curve.place(this, Math.min(1, pressure), this.bufferBytes);
    const overflowRatio = pressure > 1 ? -Math.expm1(1 - pressure) : 0;
    const waitSeconds = Math.min(LONGEST_WAIT_SECONDS, this.waitingBytes / cells[row + cell.SERVICE] || 0);
    cells[row + cell.PRESSURE] = pressure;
    cells[row + cell.WAIT_SECONDS] = dropsFront ? waitSeconds * (1 - overflowRatio) : waitSeconds;
    cells[row + cell.EARLY_PER_PACKET] = curve.scalesBySize ? 0 : this.earlyRatio;
    cells[row + cell.EARLY_PER_BYTE] = curve.scalesBySize ? this.earlyRatio / this.packetBytes : 0;
    cells[row + cell.MARK_SHARE] = this.markShare;
    cells[row + cell.OVERFLOW_RATIO] = overflowRatio;
  }
}
