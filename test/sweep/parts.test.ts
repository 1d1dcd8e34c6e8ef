import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { printedFigures } from "../../src/sweep/figures.js";
import { gatherInputs } from "../../src/sweep/inputs.js";
import { pack, unpackInto } from "../../src/sweep/packed-files.js";
import { parseRedisUrl } from "../../src/sweep/redis/address.js";
import { studentQuantile } from "../../src/sweep/statistics.js";
import { parseValues } from "../../src/sweep/values.js";
import { scratchFolder } from "../support/index.js";

test.each([
  ["10, 20,RED", "10 20 RED"],
  ["1:3,10", "1 2 3 10"],
  ["-0.3:0.3:0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"],
  ["5:1:-2", "5 3 1"],
  ["10ms:50ms:lin3", "10ms 30ms 50ms"],
  ["1:1000:x10", "1 10 100 1000"],
  ["10:1000:log5", "10 32 100 316 1000"],
  ["0.001:0.1:log3", "0.001 0.01 0.1"],
  ["1e3:2e3:1e3", "1000 2000"],
  ["a\\,b,12\\:30", "a,b 12:30"],
])("%s stands for %s", (text, values) => {
  expect(parseValues(text).join(" ")).toBe(values);
});

test.each([
  "",
  "1,,2",
  "1,1",
  "5:1",
  "1:5:0",
  "1:5:x1",
  "1:5:x0",
  "0:5:x2",
  "1:5:log1",
  "1ms:2s",
  "1..5",
  "1:2:3:4",
  "1:1e12",
])("%j is refused", (text) => {
  expect(() => parseValues(text)).toThrow(/^expected/);
});

// From the printed tables of Student's t.
test.each([
  [1, 12.706],
  [9, 2.262],
  [10, 2.228],
  [30, 2.042],
  [120, 1.98],
])("t with %d degrees of freedom is %d", (degrees, quantile) => {
  expect(studentQuantile(degrees)).toBeCloseTo(quantile, 3);
});

test("a script's figures are its lines of a name and a number", () => {
  const output = "drops 3\nMean delay: 1.5e-2 s\nflow 1 = -4\n0.5 17\nhello\ndrops 5\r\nversion 1.2.3\n";
  expect(Object.fromEntries(printedFigures(output))).toEqual({ drops: 5, "Mean delay": 0.015, "flow 1": -4 });
});

test("a script's files and variables are found by its words", () => {
  const script = `# source comment.tcl
    source [file dirname [info script]]/lib/a.tcl; source topo$n.tcl
    set f [open "my data.txt"]; open out.txt w; exec awk -f x.awk old.tr > plot.dat; puts $::env(SWEPT)`;
  const unused = ["comment.tcl", "out.txt", "old.tr", "plot.dat", "other.txt"];
  const used = ["argument.txt", "b.dat", "extra/c", "my data.txt", "topo1.tcl", "topo2.tcl", "x.awk"];
  const folder = scratchFolder({
    "lib/a.tcl": "open b.dat r",
    ...Object.fromEntries([...used, ...unused].map((name) => [name, ""])),
  });
  vi.stubEnv("SWEPT", "5");
  const sources = {
    path: join(folder, "s.tcl"),
    bytes: Buffer.from(script),
    words: ["argument.txt"],
    included: [join(folder, "extra")],
  };
  const { files, env } = gatherInputs(sources);
  expect(Object.keys(files)).toEqual([...used, "lib/a.tcl", "s.tcl"].sort());
  expect(env).toEqual({ SWEPT: "5" });
});

test("files that come from elsewhere stay in their folder", () => {
  const folder = scratchFolder();
  for (const name of ["../out", "a/../../out", join(folder, "out")]) {
    expect(() => unpackInto(join(folder, "run"), { [name]: pack(Buffer.from("")) })).toThrow("outside");
  }
});

test("a Redis URL is taken apart, and never repeated", () => {
  expect(parseRedisUrl("rediss://me:p%40ss@redis.invalid/2")).toEqual({
    name: "redis.invalid:6379",
    options: {
      host: "redis.invalid",
      port: 6379,
      db: 2,
      username: "me",
      password: "p@ss",
      tls: { servername: "redis.invalid" },
    },
  });
  for (const text of ["http://:secret@a", "redis://:sec/secret@a", "redis://a?password=secret", "secret"]) {
    expect(() => parseRedisUrl(text)).toThrow(/^(?!.*secret)expected a Redis URL/);
  }
});
