import type { Curve } from "../../../models/few/curve.js";
import type { FluidStatistics } from "../carrier.js";
import type { FollowedFlow } from "./followed-flow.js";
import type { Path } from "./path.js";
import type { Station } from "./station.js";

/** One part of the network. It goes as far towards the front as its inputs are known, and returns where that is. */
type Part = (frontSeconds: number) => number;

/** The order in which the parts of an island are advanced. One round takes a flow once round its loop. */
export class Rounds {
  readonly stations: readonly Station[];
  private readonly parts: readonly Part[];
  private readonly paths: readonly Path[];
  private knownCurves: readonly Curve[] | undefined;

  constructor(
    private readonly flows: readonly FollowedFlow[],
    stations: readonly Station[],
  ) {
    this.paths = flows.flatMap(({ data, acks }) => [data, acks]);
    for (const station of stations) station.rank = 0;
    const ranked: { rank: number; part: Part }[] = [];
    const longestData = Math.max(0, ...flows.map((flow) => flow.data.hops.length));
    for (const { data, acks, source, stationOf } of flows) {
      for (const [index, hop] of data.hops.entries()) {
        const station = stationOf(hop.link);
        station.rank = Math.max(station.rank, index + 1);
      }
      const send: Part = (frontSeconds) => {
        acks.advance(frontSeconds);
        return source.advanceSender(frontSeconds);
      };
      const receive: Part = (frontSeconds) => {
        data.advance(frontSeconds);
        return source.advanceReceiver(frontSeconds);
      };
      ranked.push({ rank: 0, part: send }, { rank: longestData + 1, part: receive });
    }
    for (const { acks, stationOf } of flows) {
      for (const [index, hop] of acks.hops.entries()) {
        const station = stationOf(hop.link);
        if (station.rank === 0 || station.rank > longestData)
          station.rank = Math.max(station.rank, longestData + 2 + index);
      }
    }
    this.stations = stations
      .filter((station) => station.hops.length > 0)
      .toSorted((one, other) => one.rank - other.rank);
    for (const station of this.stations) {
      ranked.push({ rank: station.rank, part: (frontSeconds) => station.advance(frontSeconds) });
    }
    this.parts = ranked.toSorted((one, other) => one.rank - other.rank).map(({ part }) => part);
  }

  /** Brings every part to the front, and returns how many rounds that took. */
  run(frontSeconds: number, statistics: FluidStatistics): number {
    for (let rounds = 1; ; rounds++) {
      let reachedSeconds = frontSeconds;
      const { evaluations } = statistics;
      for (const part of this.parts) reachedSeconds = Math.min(reachedSeconds, part(frontSeconds));
      if (reachedSeconds < frontSeconds) {
        if (statistics.evaluations === evaluations) this.skipLull(frontSeconds);
        continue;
      }
      for (const path of this.paths) path.advance(frontSeconds);
      return rounds;
    }
  }

  /** The first time at which anything is still to happen. */
  nextSeconds(): number {
    if (this.stations.some((station) => station.server.isHolding)) return -Infinity;
    let seconds = Infinity;
    for (const { source } of this.flows) seconds = Math.min(seconds, source.nextSeconds);
    for (const curve of this.curves) seconds = Math.min(seconds, curve.headSeconds);
    return seconds;
  }

  /** All that have a reader. The stations make some of them, so they are gathered late. */
  private get curves(): readonly Curve[] {
    return (this.knownCurves ??= this.paths.flatMap(({ start, end, hops }) => [
      start.curve,
      ...new Set([end.curve, ...hops.flatMap((hop) => [hop.exit, ...hop.inner])]),
    ]));
  }

  /** A loop would otherwise creep through a timeout one round trip at a time. */
  private skipLull(frontSeconds: number): void {
    const seconds = Math.min(frontSeconds, this.nextSeconds());
    for (const curve of this.curves) curve.publish(seconds);
  }
}
