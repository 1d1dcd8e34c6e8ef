import { expect, it } from "vitest";
import { ALL_PACKETS, runScript } from "../../../support/index.js";

function run(args, settings = ALL_PACKETS) {
  const { stdout, warnings } = runScript({ path: "fixtures/transport/dctcp.tcl" }, { args, ...settings });
  const [utilisation, queue, drops] = stdout
    .trim()
    .split("\n")
    .map((line) => Number(line.split(" ")[1]));
  return { utilisation, queue, drops, warnings };
}

// Alizadeh et al. (2010), section 3.3: with a threshold K above a seventh of the pipe, here 20 and 83 packets, the link
// stays busy. The queue of N flows peaks at K + N, and swings by the root of N (pipe + K) / 2, which is 10 packets.
it.each([
  ["TCP/Sack1", "TCPSink/Sack1", "dctcp_"],
  ["TCP/Newreno", "TCPSink/DelAck", "ecnhat_"],
  ["TCP/FullTcp/Sack", "TCP/FullTcp/Sack", "dctcp_"],
])("DCTCP over %s and %s, chosen by %s, fills the link with a queue near the threshold", (...args) => {
  const { utilisation, queue, drops, warnings } = run(args);
  expect(utilisation).toBeGreaterThan(0.995);
  expect(Math.abs(queue - (22 - 10 / 2))).toBeLessThan(2);
  expect(drops).toBe(0);
  expect(warnings).toEqual([expect.stringContaining("turn DCTCP on")]);
});

it("leaves the link idle at times with plain ECN at that threshold", () => {
  expect(run(["TCP/Sack1", "TCPSink/Sack1", "ecn_"]).utilisation).toBeLessThan(0.95);
});

it.each([2, 20])(
  "%d DCTCP flows fill the link as a fluid too, with a queue within a third of the threshold",
  (flows) => {
    const args = ["TCP/Sack1", "TCPSink/Sack1", "dctcp_", String(flows)];
    const { utilisation, queue } = run(args, { engine: { packets: { kind: "none" } } });
    expect(utilisation).toBeGreaterThan(0.99);
    expect(Math.abs(queue - 20)).toBeLessThan(20 / 3);
  },
);
