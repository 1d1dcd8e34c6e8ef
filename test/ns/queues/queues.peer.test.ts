import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runNs, runScript } from "../../support/index.js";
import { DISCIPLINES, RECORDED } from "./recorded.js";

describe("with real packets, against ns-2", () => {
  it.each(RECORDED)("$name writes the same trace", ({ args, bytes }) => {
    const options = { args: [...args, "out.tr"] };
    const theirs = runNs(DISCIPLINES, options);
    expect(theirs.stdout.trim()).toBe(bytes.join(" "));
    const [ours, expected] = [runScript(DISCIPLINES, { ...options, ...ALL_PACKETS }), theirs].map((run) =>
      run.read("out.tr").split("\n"),
    );
    expect(ours.find((line, i) => line !== expected[i])).toBeUndefined();
    expect(ours.length).toBe(expected.length);
  });

  it("prints the same tables, answers and traced variables", () => {
    const script = { path: "fixtures/queues/reports.tcl" };
    const [ours, theirs] = [runScript(script, ALL_PACKETS), runNs(script)];
    expect(ours.stdout).toBe(theirs.stdout);
    for (const name of ["answers.txt", "red.q"]) expect(ours.read(name)).toBe(theirs.read(name));
  });
});
