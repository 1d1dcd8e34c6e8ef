import fc from "fast-check";
import { expect, test } from "vitest";
import { faultsOf, steadyFaultsOf } from "./invariants.js";
import { METHOD_NAMES, runWith } from "./methods.js";
import { ACTIVE_SECONDS, type Network, networks } from "./networks.js";
import { scriptOf } from "./script.js";

const settings = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 3),
  unbiased: true,
  // A failure prints its script. Shrinking it takes minutes, so that is left to the long run.
  endOnFailure: process.env.FUZZ_RUNS === undefined,
};

function expectSound(network: Network, faults: readonly string[]): void {
  expect(faults.slice(0, 5), scriptOf(network, true)).toEqual([]);
}

test.each(METHOD_NAMES)("random networks keep the invariants under %s", (method) => {
  const arbitrary = networks({ isOpenLoop: method === "--engine events" });
  fc.assert(
    fc.property(arbitrary, (network) => expectSound(network, [...faultsOf(network, method)])),
    settings,
  );
});

test("random networks have a sound steady state", () => {
  fc.assert(
    fc.property(networks(), (network) => expectSound(network, [...steadyFaultsOf(network)])),
    settings,
  );
});

test.each(METHOD_NAMES)("a random network gives the same bytes twice under %s", (method) => {
  const [network] = fc.sample(networks({ isOpenLoop: method === "--engine events" }), settings);
  const script = scriptOf(network, true).replace("$ns run", `$ns at ${ACTIVE_SECONDS} exit; $ns run`);
  const [first, second] = [1, 2].map(() => runWith(method, script, "series"));
  expect(first.error).toBeUndefined();
  expect(second.stdout === first.stdout).toBe(true);
  expect(second.results).toEqual(first.results);
});
