import type { Station } from "./station.js";

const MOST_LINES = 20;

/** A line for each of the queues that held the most. */
export function describeBounds(stations: readonly Station[], runSeconds: number): string {
  const bounded = stations.flatMap(({ link, bounds, counters }) => (bounds ? [{ link, bounds, counters }] : []));
  const lines = bounded
    .toSorted((a, b) => b.bounds.mostWaitingByteSeconds - a.bounds.mostWaitingByteSeconds)
    .slice(0, MOST_LINES)
    .map(({ link, bounds, counters: { front } }) => {
      const waited = [bounds.leastWaitingByteSeconds, front.waitingByteSeconds, bounds.mostWaitingByteSeconds];
      const waiting = ordered(waited.map((byteSeconds) => byteSeconds / runSeconds));
      const departed = ordered([bounds.leastDepartedBytes, front.departedBytes, bounds.mostDepartedBytes]);
      return `  ${link.from.id} -> ${link.to.id}: mean queue ${waiting}, departed ${departed}`;
    });
  const leftOut = stations.length - lines.length;
  if (leftOut > 0) lines.push(`  and ${leftOut} more, with shorter queues or with a scheduler, which has no bounds`);
  return ["bounds in bytes, as least <= result <= most:", ...lines].join("\n");
}

function ordered(values: readonly number[]): string {
  return values.map((value) => Math.round(value || 0)).join(" <= ");
}
