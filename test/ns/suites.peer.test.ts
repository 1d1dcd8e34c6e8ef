// A sample of ns-2's own validation tests, with no flag. `node bench/suites.mjs` runs them all.
import { afterAll, expect, it } from "vitest";
import { SUITES, testsOf, ValidationFolder } from "../../bench/validation.mjs";
import { builtCommand } from "../support/index.js";

const SPACING = 30;
/** The outputs that differ on purpose, for the reasons in docs/compatibility.md. */
const DIFFERENT = {
  "simple stats1a": ["standard output"],
  "tcpLinux tcpLinuxBase": ["cwnd.xgr", "temp.cwnd", "temp.rands"],
};

const folder = new ValidationFolder();
afterAll(() => folder.remove());

// The first test of every suite, and more of the long ones.
const sample = SUITES.flatMap((suite) => testsOf([suite]).filter((_, index) => index % SPACING === 0));

it.each(sample)("%s %s writes ns-2's very bytes", (suite, test) => {
  const outcome = folder.compare([process.execPath, builtCommand()], suite, test);
  expect(outcome).toEqual({ error: undefined, different: DIFFERENT[`${suite} ${test}`] ?? [] });
});
