// These hold the recorded results to real ns-2. `npm run test:peers -- -u` records them afresh.
import { expect, it } from "vitest";
import { projectPath, runNs } from "../../../support/index.js";
import { NS_OUTCOMES, outcomeOf, SCENARIOS } from "./outcome.js";

it("has ns-2's outcome of every scenario on record", async () => {
  const names = runNs(SCENARIOS).stdout.trim().split("\n");
  const outcomes = Object.fromEntries(names.map((name) => [name, outcomeOf(name, runNs(SCENARIOS, { args: [name] }))]));
  await expect(`${JSON.stringify(outcomes, undefined, 2)}\n`).toMatchFileSnapshot(projectPath(NS_OUTCOMES));
});

it("has what ns-2 prints of the agents' methods on record", async () => {
  const { stdout } = runNs({ path: "fixtures/transport/methods.tcl" });
  await expect(stdout).toMatchFileSnapshot(projectPath("fixtures/transport/methods.out"));
});
