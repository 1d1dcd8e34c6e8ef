import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { projectPath, runScript } from "../../support/index.js";

/** The means of what ns 2.35 prints for crowd.tcl with seeds 1 to 3, by the script's arguments. */
const RECORDED = JSON.parse(readFileSync(projectPath("fixtures/many/crowd.json"), "utf8"));

const TOLERANCES = {
  near: { share: 0.07, floor: 0 },
  use: { share: 0.05, floor: 0 },
  queue: { share: 0.15, floor: 2 },
  loss: { share: 0.25, floor: 0.0005 },
};

it.each(Object.entries(RECORDED))("gives ns-2's share, use, queue and loss for %s", (args, recorded) => {
  const outputs = ["1", "2", "3"].map(
    (seed) => runScript({ path: projectPath("fixtures/many/crowd.tcl") }, { args: [...args.split(" "), seed] }).stdout,
  );
  for (const [name, { share, floor }] of Object.entries(TOLERANCES)) {
    const pattern = new RegExp(`^${name} (.*)$`, "m");
    const value = outputs.reduce((sum, stdout) => sum + Number(pattern.exec(stdout)[1]), 0) / outputs.length;
    const message = `${name}: ${value} against ${recorded[name]}`;
    expect.soft(Math.abs(value - recorded[name]), message).toBeLessThanOrEqual(Math.max(share * recorded[name], floor));
  }
});
