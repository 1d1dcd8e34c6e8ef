import { sumOf } from "../report/sums.js";
import type { Results } from "../report/results.js";
import { usedLinks } from "../report/tables.js";

const MOST_PRINTED_FIGURES = 100;
/** A name, then perhaps `:` or `=`, a number, and perhaps a unit. */
const PRINTED =
  /^[ \t]*(\p{L}[^\n:=]{0,60}?)(?:[ \t]*[:=][ \t]*|[ \t]+)([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)[ \t]*[\p{L}%/]*[ \t\r]*$/gimu;

/** What is measured in every run, by column. */
export const MEASURED: Readonly<Record<string, (results: Results) => number | null>> = {
  goodputBitsPerSecond: ({ summary }) => summary.goodputBitsPerSecond,
  lossRatio: ({ summary }) => summary.lossRatio,
  meanDelaySeconds: ({ summary }) => summary.meanDelaySeconds,
  fairness: ({ summary }) => summary.fairness,
  busiestUtilisation: ({ links }) => usedLinks(links)[0]?.utilisation ?? null,
  busiestQueuePackets: ({ links }) => usedLinks(links)[0]?.meanQueuePackets ?? null,
  droppedPackets: ({ links }) => sumOf(links, (link) => link.droppedPackets),
  flowCount: ({ summary }) => summary.flowCount,
  simulatedSeconds: ({ summary }) => summary.simulatedSeconds,
};

/** The script's `name number` lines. Of those with the same name, the last counts. */
export function printedFigures(output: string): Map<string, number> {
  const figures = new Map<string, number>();
  for (const [, words, number] of output.matchAll(PRINTED)) {
    const name = words.replace(/\p{Cc}/gu, " ").trim();
    const hasRoom = figures.size < MOST_PRINTED_FIGURES || figures.has(name);
    if (hasRoom && Number.isFinite(Number(number))) figures.set(name, Number(number));
  }
  return figures;
}

/** Keeps a printed name apart from every other column. */
export const PRINTED_PREFIX = "printed:";

export function figuresOf(results: Results | undefined, output: string): Record<string, number | null> {
  const measured = results ? Object.entries(MEASURED).map(([name, of]) => [name, of(results)]) : [];
  const printed = [...printedFigures(output)].map(([name, value]) => [PRINTED_PREFIX + name, value]);
  return Object.fromEntries([...measured, ...printed]);
}
