import { expect, it } from "vitest";
import { ALL_PACKETS, runNs, runScript } from "../support/index.js";

/** A logarithm may differ from the C library's in the last bit. */
const rounded = (text) => text.replaceAll(/\d+\.\d+/g, (time) => Number(time).toFixed(9));

it.each([
  "",
  "FLOW_SIZE_OPS_ 1",
  "FLOW_SIZE_OPS_ 2 FLOW_SIZE_TH_ 5",
  "TCPTYPE_ Sack1 TCPSINKTYPE_ TCPSink/Sack1 FID_ASSIGNING_MODE_ 1",
  "TCPTYPE_ FullTcp fulltcp_ 1",
])("a page pool with {%s} fetches as in ns-2", (words) => {
  const [script, args] = [{ path: "fixtures/web/page-pool.tcl" }, words.split(" ").filter(Boolean)];
  const { stdout } = runNs(script, { args });
  expect(stdout).toContain("req + 19 ");
  expect(rounded(runScript(script, { ...ALL_PACKETS, args }).stdout)).toBe(rounded(stdout));
});

it.each(["20 10 1.0 10Mb", "20 20 1.1 10Mb", "20 10 1.1 1Mb"])("PackMime with %s logs as in ns-2", (words) => {
  const [script, args] = [{ path: "fixtures/web/packmime.tcl" }, words.split(" ")];
  const [theirs, ours] = [runNs(script, { args }), runScript(script, { ...ALL_PACKETS, args })];
  expect(Number(theirs.stdout)).toBeGreaterThan(100);
  for (const log of ["outfile", "samples-outfile", "filesz-outfile"])
    expect(ours.read(`${log}.txt`)).toBe(theirs.read(`${log}.txt`));
});

it("as fluid, a page pool fetches or turns away each of its 6 × 3 × 4 objects", () => {
  expect(runScript({ path: "fixtures/web/page-pool.tcl" }).stdout.match(/^(?:done-resp|req d) /gm)).toHaveLength(72);
});

it("as fluid, PackMime finishes ns-2's exchanges", () => {
  const [script, args] = [{ path: "fixtures/web/packmime.tcl" }, ["10", "4", "1.0", "10Mb"]];
  const sizes = (run) =>
    run
      .read("outfile.txt")
      .trim()
      .split("\n")
      .map((line) => line.split(/ +/).slice(1, 3).join())
      .sort();
  expect(sizes(runScript(script, { args }))).toEqual(sizes(runNs(script, { args })));
});
