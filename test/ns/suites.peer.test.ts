// A sample of ns-2's own validation tests, with no flag. `node bench/suites.mjs` runs them all.
import { afterAll, expect, it } from "vitest";
import { SUITES, testsOf, ValidationFolder } from "../../bench/validation.mjs";
import { builtCommand } from "../support/index.js";

const SPACING = 30;
/** These suites' runs are large, so they are carried as fluid. */
const FLUID_SUITES = ["tcpHighspeed", "tcpLinux"];
/** In a pipe, ns-2 holds back what it prints from C until it exits. We print it in its place. */
const PRINTS_FROM_C = ["stats1a"];

const folder = new ValidationFolder();
afterAll(() => folder.remove());

// The first test of every suite, and more of the long ones.
const sample = SUITES.flatMap((suite) => testsOf([suite]).filter((_, index) => index % SPACING === 0));
const outcomeOf = (suite, test) => folder.compare([process.execPath, builtCommand()], suite, test);

it.each(sample.filter(([suite]) => !FLUID_SUITES.includes(suite)))("%s %s writes ns-2's very bytes", (suite, test) => {
  const different = PRINTS_FROM_C.includes(test) ? ["standard output"] : [];
  expect(outcomeOf(suite, test)).toEqual({ error: undefined, different });
});

it.each(sample.filter(([suite]) => FLUID_SUITES.includes(suite)))("%s %s runs", (suite, test) => {
  expect(outcomeOf(suite, test)).toMatchObject({ error: undefined });
});
