// Usage: node bench/suites.mjs [--suite NAME]... [--every N] [--from K] [-- FLAG...]
// Runs ns-2's validation tests under `ns` and under fluidns with the FLAGs, and lists those that fail or differ.
// A test "runs" when it exits 0, and is "identical" when its output and every file that it writes equal ns-2's.
// Tests that ns-2 itself fails are left out. --every N takes each N-th test, from the K-th.
import { parseArgs } from "node:util";
import { fluidns } from "./measure.mjs";
import { SUITES, testsOf, ValidationFolder } from "./validation.mjs";

const { values, positionals: flags } = parseArgs({
  allowPositionals: true,
  options: { suite: { type: "string", multiple: true }, every: { type: "string" }, from: { type: "string" } },
});
const { suite: suites = SUITES, every = 1, from = 0 } = values;
const tests = testsOf(suites).filter((_, index) => index % Number(every) === Number(from));
const folder = new ValidationFolder();
process.on("exit", () => folder.remove());

let [total, ran, identical] = [0, 0, 0];
for (const [suite, test] of tests) {
  const outcome = folder.compare(fluidns(...flags), suite, test);
  if (outcome === undefined) continue;
  total++;
  if (outcome.error === undefined) ran++;
  if (outcome.error !== undefined) console.log(`FAILS   ${suite} ${test}: ${outcome.error.slice(0, 160)}`);
  else if (outcome.different.length > 0) console.log(`DIFFERS ${suite} ${test}: ${outcome.different.join(", ")}`);
  else identical++;
}
const share = (count) => `${((100 * count) / total).toFixed(1)}% (${count}/${total})`;
console.log(`run: ${share(ran)}; identical: ${share(identical)}`);
