import { expect, test } from "vitest";
import { NO_FLAG, runScript } from "../support/index.js";

test("the example of npm start runs as fluid, agrees with ns-2, and leaves a small nam file", () => {
  const run = runScript({ path: "examples/backbone.tcl" }, { ...NO_FLAG, record: "totals" });
  expect(run.statistics).toMatchObject({ "packet-flows": 0, "fluid-flows": 301 });
  // What each city delivers under ns-2.
  [1_315_226_480, 997_574_080, 672_176_800].forEach((bytes, city) => {
    const flows = run.results!.flows.filter(({ from, to }) => from === city && to === 4);
    expect(flows.reduce((sum, flow) => sum + flow.deliveredBytes, 0) / bytes).toBeCloseTo(1, 1);
  });
  expect(run.read("out.nam").length).toBeLessThan(1e6);
});
