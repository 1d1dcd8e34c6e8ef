import { expect, test } from "vitest";
import { ALL_PACKETS, parseTrace, runNs, runScript, select } from "../../support/index.js";
import { digestOf, NS_DIGESTS, scenario } from "./scenarios.js";

test.each(Object.keys(NS_DIGESTS))("%s: the trace is ns-2's, and so is the recorded digest", (words) => {
  const [script, options] = scenario(words);
  const theirs = runNs(script, options);
  const ours = runScript(script, { ...options, ...ALL_PACKETS })
    .read("out.tr")
    .split("\n");
  const firstOther = theirs
    .read("out.tr")
    .split("\n")
    .find((line, index) => line !== ours[index]);
  expect(firstOther).toBeUndefined();
  expect(digestOf(theirs)).toBe(NS_DIGESTS[words]);
});

test.each(["failure none", "failure Session", "partition DV", "lan newLan 1Mb 20ms", "lan make-lan 100Mb 100ms 10"])(
  "%s: fluid delivers within 10%% of ns-2's data",
  (words) => {
    const [theirs, ours] = [runNs, runScript].map((run) => parseTrace(run(...scenario(words)).read("out.tr")));
    for (const type of ["tcp", "cbr"]) {
      const delivered = (trace) =>
        select(trace, { event: "r", type }).filter(({ to, destination }) => destination.startsWith(`${to}.`)).length;
      expect(Math.abs(delivered(ours) / delivered(theirs) - 1)).toBeLessThan(0.1);
    }
  },
);
