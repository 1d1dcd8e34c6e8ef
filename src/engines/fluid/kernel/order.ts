import type { Station, Traffic } from "./parts.js";

/** A scheduler's lanes are served together, so the first stands for all. */
function leaderOf(station: Station): Station {
  return station.queue?.lanes[0] ?? station;
}

/** Stations that only ACKs reach come after all others. */
function meanPositionOf(leader: Station, positions: ReadonlyMap<Station, number[]>): number {
  const [sum, count] = positions.get(leader) ?? [0, 0];
  return count > 0 ? sum / count : Number.MAX_VALUE;
}

/**
 * Puts stations before those that they feed (Kahn, 1962). Where routes form a circle, the station that lies nearest
 * to its senders goes first.
 */
export function inFlowOrder(stations: readonly Station[], classes: readonly Traffic[]): Station[] {
  const successors = new Map<Station, Station[]>();
  const feeders = new Map<Station, number>();
  const positions = new Map<Station, number[]>();
  for (const station of stations) {
    successors.set(leaderOf(station), []);
    positions.set(leaderOf(station), [0, 0]);
  }
  for (const { visits } of classes) {
    visits.forEach(({ station, isData }, position) => {
      const leader = leaderOf(station);
      const tally = positions.get(leader) as number[];
      if (isData) [tally[0], tally[1]] = [tally[0] + position, tally[1] + 1];
      if (position === 0) return;
      successors.get(leaderOf(visits[position - 1].station))?.push(leader);
      feeders.set(leader, (feeders.get(leader) ?? 0) + 1);
    });
  }
  const leaders = [...successors.keys()].sort((a, b) => meanPositionOf(a, positions) - meanPositionOf(b, positions));
  const placed = new Set(leaders.filter((leader) => !feeders.has(leader)));
  let nextForced = 0;
  const forceOne = (): void => {
    while (placed.has(leaders[nextForced])) nextForced++;
    if (nextForced < leaders.length) placed.add(leaders[nextForced]);
  };
  const order: Station[] = [];
  let done = 0;
  if (placed.size === 0) forceOne();
  // A set's iterator also reaches what is added on the way.
  for (const leader of placed) {
    order.push(...(leader.queue?.lanes ?? [leader]));
    for (const next of successors.get(leader) as Station[]) {
      const left = (feeders.get(next) as number) - 1;
      feeders.set(next, left);
      if (left === 0) placed.add(next);
    }
    if (++done === placed.size) forceOne();
  }
  return order;
}
