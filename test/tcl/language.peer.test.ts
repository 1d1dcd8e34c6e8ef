import fc from "fast-check";
import { expect, test } from "vitest";
import { runProgram, runNs, scratchFolder } from "../support/index.js";
import { COMMANDS, FUZZ_RUNS, FUZZ_SEED, quoted } from "./generators.js";
import { CASE_FILES, HARNESS, openTcl } from "./support.js";

test.each(CASE_FILES)("ns-2 confirms $name", ({ path, verdict }) => {
  expect(runProgram("ns", [HARNESS, path], scratchFolder()).stdout).toBe(verdict);
});

const PRELUDE = String.raw`set a 5; set v(a) 6; set r {}
proc show script {
  set code [catch {uplevel #0 $script} result]
  puts [string map {\n \\n} "$script => $code $result"]
}
`;

test.each(Object.entries(COMMANDS))("generated %s agree with ns-2", (_, commands) => {
  const calls = fc.sample(commands, { seed: FUZZ_SEED, numRuns: FUZZ_RUNS });
  const script = PRELUDE + calls.map((call) => `show ${quoted(call)}\n`).join("");
  const { run, printed } = openTcl();
  run(script);
  const expected = runNs(script).stdout.split("\n");
  const differences = printed.stdout
    .split("\n")
    .flatMap((ours, at) => (ours === expected[at] ? [] : { ours, ns: expected[at] }));
  expect(differences.slice(0, 5)).toEqual([]);
  expect(expected).toHaveLength(calls.length + 1);
});
