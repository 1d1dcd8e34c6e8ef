import { createHash } from "node:crypto";
import type { Finished } from "../../../support/scratch.js";

export const SCENARIOS = { path: "fixtures/transport/scenarios.tcl" };
export const NS_OUTCOMES = "fixtures/transport/ns-outcomes.json";

/** These follow ns-2's rules but not its every rounding, so their traces part ways with it. */
export const APPROXIMATE = /^(dccp-.*)$/;

/** A scenario's figures, and unless it is approximate, a digest that stands for every line of its two traces. */
export function outcomeOf(name: string, { stdout, read }: Finished) {
  const figure = (label: string) => Number(new RegExp(`^${label} (\\S+)`, "m").exec(stdout)?.[1]);
  const traces = createHash("sha256").update(read("packets.tr")).update(read("variables.tr")).digest("hex");
  return {
    throughput: figure("throughput"),
    queue: figure("queue"),
    loss: figure("loss"),
    traces: APPROXIMATE.test(name) ? undefined : traces.slice(0, 16),
  };
}
