// What the equations hold constant within a step, and how it follows from the step before.
import { clumpingIn, evennessOf } from "../../../models/pool/clumping.js";
import { setCoefficients } from "../../../models/pool/pool-equations.js";
import {
  ABSORBING_WAIT_SHARE,
  burstDeviationOf,
  fullPhaseQueuePackets,
  noiseWidth,
  spellFactorOf,
} from "../../../models/pool/queue-noise.js";
import { LONGEST_WAIT_SECONDS } from "../../../models/queues/lane-bank.js";
import type { PoolView } from "../../../models/tcp/congestion-control.js";
import type { Station, Traffic, TrafficKind, WindowPart } from "./parts.js";
import type { Solution } from "./solution.js";

/** The noise follows the windows over this many round trips. */
const NOISE_ROUNDS = 2;
/** A smooth flow's own control keeps it below its limit. */
const NO_CAP_PACKETS = 1e12;

const view: PoolView = {
  windowPackets: 0.5,
  roundTripSeconds: 0.5,
  minRoundTripSeconds: 0.5,
  markRatio: 0.5,
  lossRatio: 0.5,
  nowSeconds: 0.5,
  grantedPackets: undefined,
};

/** The least that the routers on a path add to a window in a round trip; undefined if none steers. */
export function grantedPacketsOn(
  solution: Solution,
  stations: readonly Station[],
  kind: TrafficKind,
  windowPackets: number,
  roundTripSeconds: number,
): number | undefined {
  let least: number | undefined;
  for (const station of stations) {
    const law = station.queue?.law;
    if (!law?.grantedPackets) continue;
    const { crowd, arrivingBytesPerSecond, packetBytes } = station;
    const waitingBytes = solution.backlogBytes(station, Infinity);
    const waitSeconds = waitingBytes / station.serviceBytesPerSecond;
    const granted = law.grantedPackets(
      { waitingBytes, arrivingBytesPerSecond, packetBytes },
      {
        windowPackets,
        packetBytes: kind.packetBytes,
        roundTripSeconds,
        flowCount: Math.max(1, crowd.flows),
        meanRoundTripSeconds: crowd.flows > 0 ? crowd.flows / crowd.rounds + waitSeconds : roundTripSeconds,
      },
    );
    least = Math.min(least ?? Infinity, granted);
  }
  return least;
}

/** Who shares each station. Call it when classes or their numbers of flows have changed. */
export function countCrowds({ layout }: Solution): void {
  const { stations, classes, station: columns, pools } = layout;
  const steadyFlows = new Float64Array(stations.length);
  for (const { crowd } of stations) crowd.flows = crowd.rounds = crowd.squares = 0;
  for (const { visits, window, steadyFlows: flows } of classes) {
    for (const { station, isData } of visits) {
      if (!isData) break;
      steadyFlows[station.row] += flows;
      if (!window?.law) continue;
      station.crowd.flows += window.flows;
      station.crowd.rounds += window.mix.rounds;
      station.crowd.squares += window.mix.squares;
    }
  }
  for (const { row, crowd, queue } of stations) {
    // Windows that a router steers have no sawtooth to drown their phases.
    if (queue?.law.grantedPackets) steadyFlows[row] += crowd.flows;
    columns.poolRoundTripSeconds[row] = crowd.flows > 0 ? crowd.flows / crowd.rounds : 0;
    columns.phasePackets[row] = fullPhaseQueuePackets(steadyFlows[row]);
  }
  layout.windowParts.forEach(({ roundTripSeconds }, row) => {
    let clumping = 0;
    for (const { station, isData } of classes[row].visits) {
      if (!isData || !station.queue) continue;
      const fullSeconds = station.queue.law.capacityBytes(station.packetBytes) / station.serviceBytesPerSecond;
      clumping = Math.max(clumping, clumpingIn(station.crowd, roundTripSeconds, fullSeconds) || 0);
    }
    pools.clumping[row] = clumping;
  });
}

/** Copies what has been set between the steps into the columns. Returns the longest delay of any class. */
export function copyInputs(solution: Solution): number {
  const { layout, integrator } = solution;
  const { stations, classes, station: columns, backlogs, path, pathStart, stationOf } = layout;
  for (let row = 0; row < stations.length; row++) {
    const { serviceBytesPerSecond, noiseWidthBytes, crowd, queue, dropRatio } = stations[row];
    columns.lossRatio[row] = queue ? dropRatio : 0;
    columns.serviceBytesPerSecond[row] = serviceBytesPerSecond;
    columns.noiseWidthBytes[row] = crowd.flows > 0 ? noiseWidthBytes : 0;
    columns.waitSeconds[row] = Math.max(0, integrator.state[backlogs.start + row]) / serviceBytesPerSecond;
  }
  let longestWaitSeconds = 0;
  for (let row = 0; row < classes.length; row++) {
    const traffic = classes[row];
    let waitSeconds = 0;
    for (let at = pathStart[row]; at < pathStart[row + 1]; at++)
      waitSeconds += columns.waitSeconds[stationOf[path[at]]];
    longestWaitSeconds = Math.max(longestWaitSeconds, waitSeconds);
    if (traffic.window) askLaw(solution, traffic, traffic.window, waitSeconds);
    else layout.packetsPerSecond[row] = traffic.packetsPerSecond;
  }
  return longestWaitSeconds;
}

function askLaw(solution: Solution, traffic: Traffic, window: WindowPart, waitSeconds: number): void {
  const { layout, integrator } = solution;
  const { pools, windows, path, pathStart, stationOf } = layout;
  const [{ lossRatio }, { errorRatio }] = [layout.station, layout.visit];
  const { row, kind } = traffic;
  const { coefficients, law } = window;
  layout.flows[row] = window.flows;
  layout.emptyRoundTripSeconds[row] = window.roundTripSeconds;
  window.presentRoundTripSeconds = window.roundTripSeconds + waitSeconds;
  if (law) {
    let markRatio = 0;
    let hitRatio = 0;
    let ackLossRatio = 0;
    for (let at = layout.ackStart[row]; at < pathStart[row + 1]; at++)
      ackLossRatio += lossRatio[stationOf[path[at]]] + errorRatio[path[at]];
    for (let at = pathStart[row]; kind.usesEcn && at < layout.ackStart[row]; at++) {
      markRatio += layout.stations[stationOf[path[at]]].markRatio;
      hitRatio += layout.visit.hitRatio[path[at]];
    }
    pools.ackLossRatio[row] = Math.min(1, ackLossRatio);
    if (kind.usesEcn) pools.markShare[row] = hitRatio > 0 ? Math.min(1, markRatio / hitRatio) : 1;
    const stalled = integrator.state[windows.at(1, row)];
    view.windowPackets = Math.max(1, integrator.state[windows.at(0, row)] / Math.max(1e-6, 1 - stalled));
    view.roundTripSeconds = window.presentRoundTripSeconds;
    view.minRoundTripSeconds = Math.min(view.roundTripSeconds, window.minRoundTripSeconds);
    view.nowSeconds = integrator.time;
    view.markRatio = Math.min(1, markRatio);
    view.lossRatio = pools.earlyRatio[row] * (1 - pools.markShare[row]) + pools.overflowRatio[row];
    view.grantedPackets = layout.isSteered
      ? grantedPacketsOn(solution, traffic.dataStations, kind, view.windowPackets, view.roundTripSeconds)
      : undefined;
    if (!solution.poolEquations.hearsRates) law(view, coefficients);
  } else pools.capPackets[row] = NO_CAP_PACKETS;
  setCoefficients(pools, row, coefficients);
}

/** Keeps what the last evaluation found at each station. */
export function noteStations(solution: Solution): void {
  const { stations, station: columns } = solution.layout;
  for (let row = 0; row < stations.length; row++) {
    const station = stations[row];
    const markRatio = columns.earlyRatio[row] * columns.markShare[row];
    station.packetBytes = columns.packetBytes[row];
    station.arrivingBytesPerSecond = columns.arrivingBytesPerSecond[row];
    station.markRatio = markRatio;
    station.dropRatio = 1 - (1 - columns.earlyRatio[row] + markRatio) * (1 - columns.overflowRatio[row]);
    if (station.laneId < 0 || !(columns.bytesPerSecond[row] > 0)) continue;
    // A lane's service is the scheduler's to give, and is taken to go on as it is.
    const isWaiting = columns.heldBytes[row] > 0.01 * station.packetBytes;
    const leastBytesPerSecond = columns.heldBytes[row] / LONGEST_WAIT_SECONDS;
    const dropsFront = station.queue?.law.scheduler?.dropsFront === true;
    const pushedOut = dropsFront ? columns.overflowRatio[row] * station.arrivingBytesPerSecond : 0;
    station.serviceBytesPerSecond = isWaiting
      ? Math.max(leastBytesPerSecond, columns.servedBytesPerSecond[row] + pushedOut)
      : columns.bytesPerSecond[row];
  }
}

/** Moves each station's noise towards what its pools' windows gave in the last evaluation. */
export function followNoise(solution: Solution, elapsedSeconds: number): void {
  const { layout } = solution;
  const { stations, station: columns, pools, path, pathStart, ackStart, stationOf, flows } = layout;
  const [variances, bursts] = [columns.windowVariance.fill(0), columns.burstBytes.fill(0)];
  for (let row = 0; row < layout.windowParts.length; row++) {
    if (!layout.windowParts[row].law) continue;
    const { packetBytes } = layout.classes[row].kind;
    const roundTripSeconds = pools.roundTripSeconds[row];
    let ackWait = 0;
    for (let at = ackStart[row]; at < pathStart[row + 1]; at++) ackWait += columns.waitSeconds[stationOf[path[at]]];
    const dataWait = Math.max(0, roundTripSeconds - layout.emptyRoundTripSeconds[row] - ackWait);
    let variance = flows[row] * pools.windowVariance[row] * packetBytes * packetBytes;
    // ACKs that have waited together release their data together.
    let burstBytes =
      layout.packetsPerSecond[row] * packetBytes * ackWait * burstDeviationOf(dataWait / roundTripSeconds);
    const absorbingWait = ABSORBING_WAIT_SHARE * layout.emptyRoundTripSeconds[row];
    for (let at = pathStart[row]; at < ackStart[row]; at++) {
      const station = stationOf[path[at]];
      variances[station] += variance;
      bursts[station] += burstBytes;
      // A queue smooths what it passes on.
      const unsmoothed = absorbingWait / (absorbingWait + columns.waitSeconds[station]);
      variance *= unsmoothed;
      burstBytes *= unsmoothed;
    }
  }
  for (let row = 0; row < stations.length; row++) {
    const station = stations[row];
    const { crowd, packetBytes } = station;
    if (crowd.flows === 0 || solution.poolEquations.hearsRates) continue;
    let variance = variances[row];
    if (columns.overflowRatio[row] > 0) {
      const flowVariance = variance / (crowd.flows * packetBytes * packetBytes);
      variance *= spellFactorOf(columns.overflowRatio[row], flowVariance, evennessOf(crowd) * (crowd.flows - 1));
    }
    // Noise and overflow feed each other, so a long step must not go all the way.
    const share = Math.min(0.4, elapsedSeconds / (NOISE_ROUNDS * columns.poolRoundTripSeconds[row]));
    station.noiseWidthBytes += share * (noiseWidth(variance, bursts[row]) - station.noiseWidthBytes);
    if (station.noiseWidthBytes < 0.01 * packetBytes) station.noiseWidthBytes = 0;
    columns.noiseWidthBytes[row] = station.noiseWidthBytes;
  }
}
