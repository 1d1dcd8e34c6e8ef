import { readFileSync } from "node:fs";
import { projectPath } from "../../support/index.js";

export const DUMBBELL = { path: projectPath("fixtures/few/dumbbell.tcl") };
export const ONE_FLOW = { path: projectPath("fixtures/few/one-flow.tcl") };

/** For each case and figure, ns-2's mean and deviation over seeds 1, 2 and 3. */
export const NS_FIGURES: Record<string, Record<string, [number, number]>> = JSON.parse(
  readFileSync(projectPath("fixtures/few/ns-figures.json"), "utf8"),
);

/** What ns-2 gives for one-flow.tcl. */
export const NS_SAWTOOTH = { periodSeconds: 1.459, peakPackets: 28.93, troughPackets: 14.48 };
export const NS_TRANSFER_SECONDS = [
  [10, 0.284416],
  [100, 1.306752],
  [1000, 5.16544],
];

export function figuresOf(stdout: string): Record<string, number> {
  const lines = [...stdout.matchAll(/^((?:goodput|queue|loss) \S+) (\S+)$/gm)];
  return Object.fromEntries(lines.map(([, name, value]) => [name, Number(value)]));
}

/** The teeth after the first five seconds. */
export function sawtoothOf(stdout: string): typeof NS_SAWTOOTH {
  const samples = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  const cuts = samples.flatMap(([seconds, trough], at) =>
    seconds > 5 && trough < samples[at - 1][1] - 3 ? [{ seconds, trough, peak: samples[at - 1][1] }] : [],
  );
  const mean = (key: "peak" | "trough") => cuts.reduce((sum, cut) => sum + cut[key], 0) / cuts.length;
  const periodSeconds = (cuts[cuts.length - 1].seconds - cuts[0].seconds) / (cuts.length - 1);
  return { periodSeconds, peakPackets: mean("peak"), troughPackets: mean("trough") };
}
