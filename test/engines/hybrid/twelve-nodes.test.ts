import { expect, test } from "vitest";
import { runScript } from "../../support/index.js";

// ns-2's mean and deviation over seeds 1 to 5, while all four classes are active.
const CONGESTED = {
  "goodput class0@35-60": [56.26, 2.84],
  "goodput class1@35-60": [43.74, 2.84],
  "goodput class2@35-60": [28.99, 0.74],
  "goodput class3@35-60": [71.01, 0.73],
  "queue 4-7@35-60": [338.2, 1.6],
};

test.each([0, 10, 50, 100])(
  "with %d percent of class 2 as packets, twelve nodes give the figures of ns-2",
  (percent) => {
    const run = runScript({ path: "examples/twelve-nodes.tcl" }, { args: [`${percent}`], untilSeconds: 60.001 });
    expect(run.statistics["packet-flows"] ?? 0).toBe(percent / 5);
    for (const [name, [mean, deviation]] of Object.entries(CONGESTED)) {
      const value = Number(run.stdout.split(`${name} `)[1].split("\n")[0]);
      const share = name.startsWith("queue") ? 0.15 : 0.05;
      expect(Math.abs(value - mean), name).toBeLessThan(share * mean + 2 * deviation);
    }
  },
);
