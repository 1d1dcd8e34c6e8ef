import { expect, test } from "vitest";
import { CASE_FILES, HARNESS, openTcl } from "./support.js";

test.each(CASE_FILES)("$name gives ns-2's results", ({ path, verdict }) => {
  const { interp, printed } = openTcl({}, { argv: [path] });
  interp.evalFile(HARNESS);
  expect(printed.stdout).toBe(verdict);
});
