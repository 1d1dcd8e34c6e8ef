import { expect, test } from "vitest";
import { runNs } from "../support/programs.js";

test("the first example is a script that ns-2 itself runs", () => {
  const run = runNs({ path: "examples/bottleneck.tcl" });
  expect(run.exitCode).toBe(0);
  expect(run.stdout).toMatch(/^near +delivered/);
});
