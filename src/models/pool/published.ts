// Two published models, as printed: FSIM (Sakumoto, Ohsaki and Imase, 2013), and that of Misra, Gong and Towsley as
// Liu (2006) restates it. Both are given the script's window limit as a boundary.
import type { RedSettings } from "../queues/red.js";
import type { Link } from "../../network/topology.js";
import type { Warn } from "../../network/errors.js";
import { fluidLength } from "../queues/buffer.js";
import type { FluidQueueLaw } from "../queues/fluid-queue-law.js";
import { fluidLawOf } from "../queues/index.js";
import { redProbability } from "../queues/red-curves.js";
import { windowCapOf } from "../tcp/ends.js";
import { POOL_STATE_COUNT, type PoolColumns, type PoolEquations } from "./pool-equations.js";

export type PublishedModel = "fsim" | "mgt";

/** Keeps FSIM's divisions by the rate finite. */
const LEAST_WINDOW_PACKETS = 0.01;

/** FSIM's equation 1, for the sending rate. Its z is what was dropped, and its x the rest. */
function fsimSlope(pools: PoolColumns, row: number, windowPackets: number): number {
  const roundTripSeconds = pools.roundTripSeconds[row];
  const lost = pools.lostPerSecond[row];
  const rate = windowPackets / roundTripSeconds;
  const timeoutShare = Math.min(1, 3 / windowPackets);
  return (
    (pools.earlierPerSecond[row] - lost) / (rate * roundTripSeconds * roundTripSeconds) -
    (2 / 3) * rate * lost * (1 - timeoutShare) -
    ((4 / 3) * rate - 1 / roundTripSeconds) * lost * timeoutShare
  );
}

/** Liu's equation 1, for the window. */
function mgtSlope(pools: PoolColumns, row: number, windowPackets: number): number {
  return 1 / pools.roundTripSeconds[row] - (windowPackets / 2) * pools.lostPerSecond[row];
}

export function publishedEquations(model: PublishedModel): PoolEquations {
  const slopeOf = model === "fsim" ? fsimSlope : mgtSlope;
  const packetsPerUnit = (roundTripSeconds: number): number => (model === "fsim" ? roundTripSeconds : 1);
  const windowOf = (value: number, _: number, roundTripSeconds: number): number =>
    Math.max(LEAST_WINDOW_PACKETS, value * packetsPerUnit(roundTripSeconds));
  return {
    hearsRates: true,
    describe: (pools, row, { sender }) => void (pools.capPackets[row] = windowCapOf(sender)),
    stateOf: (windowPackets, roundTripSeconds) => [windowPackets / packetsPerUnit(roundTripSeconds), 0, 0, 0],
    windowPackets: windowOf,
    derive(pools, count, state, slope, at) {
      slope.fill(0, at, at + POOL_STATE_COUNT * count);
      for (let row = 0; row < count; row++) {
        const window = windowOf(state[at + row], 0, pools.roundTripSeconds[row]);
        const change = slopeOf(pools, row, window);
        if (change > 0 ? window < pools.capPackets[row] : window > LEAST_WINDOW_PACKETS) slope[at + row] = change;
        pools.packetsPerSecond[row] = Math.min(window, pools.capPackets[row]) / pools.roundTripSeconds[row];
        pools.cutsPerSecond[row] = pools.lostPerSecond[row];
      }
    },
  };
}

/** Equation 4 of both papers, then FSIM's equation 3. */
export function publishedDropRatio(model: PublishedModel, red: RedSettings, averagePackets: number): number {
  const { minThresholdPackets: minThreshold, maxThresholdPackets: maxThreshold, maxProbability } = red;
  if (averagePackets <= minThreshold) return 0;
  const probability = redProbability(
    { minThreshold, maxThreshold, maxProbability, isGentle: true },
    averagePackets,
    maxProbability,
  );
  if (model === "mgt") return probability;
  return red.waitsBetweenDrops ? (2 / 3) * probability : (2 * probability) / (1 + probability);
}

/** The papers' RED. They have no other queue, so any other is a DropTail of the same size. */
export function publishedQueueLaw(model: PublishedModel, link: Link, warn: Warn): FluidQueueLaw {
  const { settings } = link.queue;
  const real = fluidLawOf(link);
  const red = settings.kind === "red" ? (settings as RedSettings) : undefined;
  if (!red && settings.kind !== "drop-tail") warn(`--model ${model} takes a ${settings.kind} queue for DropTail`);
  const unit = red?.countsBytes ? red.meanPacketBytes : 1;
  return {
    stateCount: red ? 1 : 0,
    // FSIM's queue grows by all that arrives (equation 8), so what it drops has had its turn on the link.
    dropsOnWire: model === "fsim",
    initialise: (_, tolerances, at) => void tolerances.fill(unit, at, at + Number(red !== undefined)),
    capacityBytes: (packetBytes) => real.capacityBytes(packetBytes),
    earlyRatio: (state, at) => (red ? publishedDropRatio(model, red, state[at] / unit) : 0),
    markShare: () => 0,
    derive(state, rates, at, load, fastestPerSecond) {
      if (!red) return;
      // FSIM's equation 5, and Liu's equation 3 with one packet time for δ.
      const weight = model === "fsim" ? red.averagingWeight : -Math.log1p(-Math.min(red.averagingWeight, 0.999));
      const perSecond = Math.min(fastestPerSecond, (weight * link.bitsPerSecond) / (8 * load.packetBytes));
      rates[at] = perSecond * (fluidLength(red, load) - state[at]);
    },
    variable: (name, state, at, load) => (red ? { ave_: state[at], curq_: fluidLength(red, load) }[name] : undefined),
  };
}
