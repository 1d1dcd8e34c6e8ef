import { cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { formatComparison } from "../../src/report/comparison.js";
import { CSV_FILES } from "../../src/report/csv.js";
import { formatSteadyState } from "../../src/report/steady.js";
import { formatSummary } from "../../src/report/summary.js";
import { BUILD } from "../../src/run/version.js";
import { executeTask } from "../../src/sweep/execute.js";
import { Tables } from "../../src/sweep/tables.js";
import { projectPath, runCommand, scratchFolder } from "../support/index.js";

// Version 0.1.0 wrote these files, with the commands that the tests repeat. They are never written again.
const STORED = projectPath("fixtures/stored/0.1.0");
const textOf = (name) => readFileSync(join(STORED, name), "utf8");
const stored = (name) => JSON.parse(textOf(name));
const plain = (text) => text;

function copyOfStored() {
  const folder = scratchFolder();
  cpSync(STORED, folder, { recursive: true });
  return folder;
}

/** Each field's path and type, such as `.flows[].id number`. */
function fieldsOf(value, path = "") {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  if (typeof value !== "object") return [`${path} ${typeof value}`];
  return Object.entries(value ?? {}).flatMap(([name, item]) => fieldsOf(item, `${path}.${name}`));
}

function expectSameFormat(today, earlier) {
  expect(today).toMatchObject({ format: earlier.format, version: 1 });
  expect(fieldsOf(today)).toEqual(expect.arrayContaining([...new Set(fieldsOf(earlier))]));
}

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

test("results, alone and in a comparison, keep their fields and can be shown", () => {
  const run = runCommand(["--json", "today.json", "--interval", "1", "pair.tcl", "2"], copyOfStored());
  const [results, comparison] = [stored("results.json"), stored("comparison.json")];
  const { cost: _, ...compared } = comparison.fluidns;
  for (const earlier of [results, compared]) expectSameFormat(JSON.parse(run.read("today.json")), earlier);
  expect(formatSummary(results, plain)).toMatch(/2 nodes, 2 flows\n[^]*fid 1[^]*fid 2/);
  expect([...CSV_FILES["flows.csv"](results)][2]).toContain(`,${results.flows[1].goodputBitsPerSecond},`);
  expect(formatComparison(comparison, plain)).toMatch(/fid 1[^]*fid 2[^]*speed-up/);
});

test("a steady state keeps its fields and can be shown", () => {
  const run = runCommand(["steady", "--at", "1", "--json", "today.json", "pair.tcl", "2"], copyOfStored());
  expectSameFormat(JSON.parse(run.read("today.json")), stored("steady.json"));
  expect(formatSteadyState(stored("steady.json"), 1, plain)).toContain("37.5 pkt");
});

test("a domain model gives the figures that it gave", () => {
  const { stdout } = runCommand(["domains", "vpn.xml", "--at", "0,30", "--json"], copyOfStored());
  const near = (_, value) => (typeof value === "number" ? expect.closeTo(value, 6) : value);
  expect(JSON.parse(stdout)).toMatchObject(JSON.parse(textOf("domains.json"), near));
});

test("a sweep's journal gives its table again", () => {
  const manifest = stored("sweep/sweep.json");
  const results = textOf("sweep/journal.jsonl")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  const tables = new Tables(manifest, (index) => results.find(({ run }) => run === index + 1));
  const withoutNewColumn = [...tables.runLines()].map((line) => line.replace(/,\w*\n/, "\n"));
  expect(withoutNewColumn.join("")).toBe(textOf("sweep/runs.csv"));
});

test("another build's sweep is not resumed, and is kept whole however often the sweep changes", () => {
  const folder = copyOfStored();
  const sweep = (values) =>
    runCommand(["sweep", "--arg", values, "--seeds", "2", "--out", "sweep", "pair.tcl"], folder);
  expect(sweep("mbps=1,2").stderr).toMatch(
    /the last sweep was by fluidns 0\.1\.0, and this is \d[\d.]+\+\w{10}, so all/,
  );
  expect(filesIn(join(folder, "sweep/earlier"))).toEqual(filesIn(join(STORED, "sweep")));
  const second = readFileSync(join(folder, "sweep/runs.csv"), "utf8");
  sweep("mbps=3");
  const last = sweep("mbps=4");
  expect(filesIn(join(folder, "sweep/earlier-1"))).toEqual(filesIn(join(STORED, "sweep")));
  expect(last.read("sweep/earlier-2/runs.csv")).toBe(second);
  expect(last.read("sweep/earlier/runs/1/stdout.txt")).toBe("megabits 3\n");
});

test("a Redis job is refused for its build alone", () => {
  const job = stored("job.json");
  const run = (fluidnsVersion) => executeTask({ job: { ...job, fluidnsVersion }, folder: scratchFolder(), env: {} });
  for (const other of [job.fluidnsVersion, `${BUILD}0`])
    expect(run(other)).toMatchObject({
      status: "error",
      error: `the worker has fluidns ${BUILD}, and the sweep ${other}`,
    });
  expect(run(BUILD)).toMatchObject({ status: "ok", figures: { "printed:megabits": 2, flowCount: 2 } });
});
