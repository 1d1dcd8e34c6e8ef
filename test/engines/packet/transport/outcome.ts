import { createHash } from "node:crypto";
import type { Finished } from "../../../support/scratch.js";

export const SCENARIOS = { path: "fixtures/transport/scenarios.tcl" };
export const NS_OUTCOMES = "fixtures/transport/ns-outcomes.json";

/** A scenario's figures, and a digest that stands for every line of its two traces. */
export function outcomeOf({ stdout, read }: Finished) {
  const figure = (name: string) => Number(new RegExp(`^${name} (\\S+)`, "m").exec(stdout)?.[1]);
  const traces = createHash("sha256").update(read("packets.tr")).update(read("variables.tr")).digest("hex");
  return {
    throughput: figure("throughput"),
    queue: figure("queue"),
    loss: figure("loss"),
    traces: traces.slice(0, 16),
  };
}
