import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runScript } from "../support/index.js";

// What ns 2.35 prints for fixtures/transport/delay-laws.tcl. Reno gets 9,317.
const ACKNOWLEDGED = { vegas: 7170, hybla: 23991, yeah: 20173, veno: 15338, compound: 9909 };

describe.each([
  ["packets", ALL_PACKETS],
  ["fluid", {}],
])("Linux's delay-based algorithms under random loss, as %s", (mode, options) => {
  it.each(Object.entries(ACKNOWLEDGED))("%s delivers within a tenth of ns-2's %d packets", (name, expected) => {
    const { stdout } = runScript({ path: "fixtures/transport/delay-laws.tcl" }, { args: [name], ...options });
    const acknowledged = Number(/acknowledged (\d+)/.exec(stdout)?.[1]);
    // The fluid warns that YeAH may be off by a quarter.
    expect(Math.abs(acknowledged / expected - 1)).toBeLessThan(mode === "fluid" && name === "yeah" ? 0.25 : 0.1);
  });
});
