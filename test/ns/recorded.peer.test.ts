import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { projectPath, runNs } from "../support/index.js";
import { RECORDED_SCRIPTS } from "./recorded-scripts.js";

it.each(RECORDED_SCRIPTS)("real ns still prints the recorded output of %s", (name) => {
  const { exitCode, stdout } = runNs({ path: `fixtures/ns/${name}.tcl` });
  expect(exitCode).toBe(0);
  expect(stdout).toBe(readFileSync(projectPath(`fixtures/ns/${name}.out`), "utf8"));
});
