// Random Early Detection as ns-2 has it: the curves that its packet rule and its fluid law share.
import type { RedAdaptation, RedSettings } from "./red.js";

/** The thresholds are in the unit of the average, bytes or packets. */
export interface RedCurve {
  readonly minThreshold: number;
  readonly maxThreshold: number;
  /** As configured. The gentle part starts from it even when adaptation has moved the lower part. */
  readonly maxProbability: number;
  readonly isGentle: boolean;
}

export function curveOf(settings: RedSettings): RedCurve {
  const unit = settings.countsBytes ? settings.meanPacketBytes : 1;
  return {
    minThreshold: settings.minThresholdPackets * unit,
    maxThreshold: settings.maxThresholdPackets * unit,
    maxProbability: settings.maxProbability,
    isGentle: settings.isGentle,
  };
}

/** ns-2's `prob1_` for an average at or above the lower threshold. */
export function redProbability(curve: RedCurve, average: number, maxProbability: number): number {
  const { minThreshold, maxThreshold } = curve;
  if (average < maxThreshold)
    return Math.min(1, ((average - minThreshold) / (maxThreshold - minThreshold)) * maxProbability);
  if (!curve.isGentle || average >= 2 * maxThreshold) return 1;
  return Math.min(1, curve.maxProbability + (1 - curve.maxProbability) * (average / maxThreshold - 1));
}

/** The width over which a fluid takes a jump of the curve, as a share of the threshold where it jumps. */
const JUMP_WIDTH = 0.04;

/** `redProbability` for any average, with its jumps turned into steep ramps. */
export function continuousRedProbability(curve: RedCurve, average: number, maxProbability: number): number {
  if (average <= curve.minThreshold) return 0;
  const exact = redProbability(curve, average, maxProbability);
  const jumpAt = Math.max(curve.minThreshold, curve.maxThreshold);
  if (average < jumpAt || average >= jumpAt * (1 + JUMP_WIDTH)) return exact;
  const beforeJump = curve.minThreshold < curve.maxThreshold ? Math.min(1, maxProbability) : 0;
  if (curve.isGentle && beforeJump === curve.maxProbability) return exact;
  return beforeJump + ((exact - beforeJump) * (average / jumpAt - 1)) / JUMP_WIDTH;
}

/**
 * The chance of dropping an arrival `count` mean-sized packets after the last drop. It makes the gaps uniform, on
 * [1/p, 2/p] when the queue waits between drops and on [0, 1/p] when it does not.
 */
export function spacedProbability(probability: number, count: number, waits: boolean, relativeSize: number): number {
  const progress = count * probability;
  if (waits && progress < 1) return 0;
  const remaining = (waits ? 2 : 1) - progress;
  return remaining <= probability ? 1 : Math.min(1, (probability / remaining) * relativeSize);
}

/**
 * The share of packets that `spacedProbability` drops in the long run: one over the mean gap. Gaps are whole
 * packets, so the exact share is a staircase in the probability; this is the continuous curve through its steps.
 */
export function meanDropRatio(probability: number, waits: boolean, relativeSize: number): number {
  const perPacket = probability * relativeSize;
  if (perPacket <= 0) return 0;
  // The count is rounded down to whole mean-sized packets, which holds small packets back by half of one.
  const roundingGap = relativeSize < 1 ? (1 / relativeSize - 1) / 2 : 0;
  return 1 / Math.max(1, (waits ? waitingGap(perPacket) : 0.5 / perPacket) + roundingGap);
}

/** From 2/3 on every second packet is dropped, until at 1 all are. */
function waitingGap(perPacket: number): number {
  if (perPacket <= 2 / 3) return 1.5 / perPacket - 0.25;
  const beyond = 3 * perPacket - 2;
  return 2 - beyond * beyond * beyond;
}

/** Adaptive RED steers the average into the middle fifth between the thresholds. */
export function adaptiveTarget(curve: RedCurve, end: "low" | "high"): number {
  const margin = 0.4 * (curve.maxThreshold - curve.minThreshold);
  return end === "low" ? curve.minThreshold + margin : curve.maxThreshold - margin;
}

export function adaptiveIncrease(adaptation: RedAdaptation, maxProbability: number): number {
  return Math.min(adaptation.increase, maxProbability / 4);
}
