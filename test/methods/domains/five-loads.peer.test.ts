import { expect, test } from "vitest";
import { runNs, runScript } from "../../support/index.js";

const SCRIPT = { path: "fixtures/domains/five-loads.tcl" };

test.each(["1 0", "2 0", "4 0", "0 5", "1 3"])(
  "with Mb/s of CBR and FTP flows %s, the model is near a real link",
  (load) => {
    const theirs = runNs(SCRIPT, { args: ["link", ...load.split(" ")] })
      .stdout.split(" ")
      .map(Number);
    const ours = runScript(SCRIPT, { args: ["model", ...load.split(" ")] })
      .stdout.split(" ")
      .map(Number);
    for (const kind of [0, 1]) expect(Math.abs(ours[kind] - theirs[kind])).toBeLessThanOrEqual(0.1 * theirs[kind]);
  },
);
