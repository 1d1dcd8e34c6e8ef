import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ALL_PACKETS, projectPath, runScript } from "../support/index.js";
import { RECORDED_SCRIPTS } from "./recorded-scripts.js";

const recorded = (name) => readFileSync(projectPath(`fixtures/ns/${name}.out`), "utf8");

describe("scripts print what ns 2.35 printed", () => {
  it.each(RECORDED_SCRIPTS)("%s, with packets", (name) => {
    expect(runScript({ path: `fixtures/ns/${name}.tcl` }, ALL_PACKETS).stdout).toBe(recorded(name));
  });

  it.each(RECORDED_SCRIPTS.filter((name) => name !== "monitors"))("%s, with fluid", (name) => {
    expect(runScript({ path: `fixtures/ns/${name}.tcl` }).stdout).toBe(recorded(name));
  });

  it("monitors, with fluid, to within a few packets", () => {
    const counts = (text) => text.split("\n")[0].split(" ").map(Number);
    const [, waiting, arrivals, , departures, drops] = counts(runScript({ path: "fixtures/ns/monitors.tcl" }).stdout);
    const [, ...expected] = counts(recorded("monitors"));
    const errors = [waiting - expected[0], arrivals - expected[1], departures - expected[3], drops - expected[4]];
    expect(Math.max(...errors.map(Math.abs))).toBeLessThanOrEqual(3);
  });
});
