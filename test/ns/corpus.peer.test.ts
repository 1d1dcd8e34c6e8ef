import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runNs, runProgram, runScript } from "../support/index.js";
import { CORPUS_FILES, CORPUS_LINES, corpusRun } from "./corpus.js";

function writtenFiles({ folder }) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return names.filter((name) => !(name in CORPUS_FILES) && statSync(join(folder, name)).isFile()).sort();
}

/** A queue's mean length is summed in another order than in ns-2, which shows in its last digits. */
function roundedLines(text) {
  return text.replaceAll(/\d+\.\d{11,}/g, (digits) => Number(digits).toPrecision(9)).split("\n");
}

function firstDifference(actual, expected) {
  if (actual === expected) return undefined;
  const [ours, theirs] = [roundedLines(actual), roundedLines(expected)];
  const at = [...theirs, undefined].findIndex((line, index) => line !== ours[index]);
  return at < 0 ? undefined : { line: at + 1, ours: ours[at], theirs: theirs[at] };
}

describe("every script in fixtures/compat", () => {
  it.each(CORPUS_LINES)("%s writes ns-2's files, line for line with packets", (line) => {
    const [script, options] = corpusRun(line);
    const reference = runNs(script, options);
    const packets = runScript(script, { ...options, ...ALL_PACKETS });
    const names = writtenFiles(reference);
    expect(reference.exitCode).toBe(0);
    expect(firstDifference(packets.stdout, reference.stdout)).toBeUndefined();
    for (const name of names) expect(firstDifference(packets.read(name), reference.read(name)), name).toBeUndefined();
    expect(writtenFiles(runScript(script, options))).toEqual(names);
  });
});

function measuredByAwk({ folder }) {
  const { stdout } = runProgram("awk", ["-f", "measures.awk", "lab2.tr"], folder);
  return stdout
    .trim()
    .split("\n")
    .sort()
    .map((row) => row.split(" ").map(Number));
}

it("an awk program finds in a fluid trace ns-2's throughput, delay and jitter, and the model's loss", () => {
  const [script, options] = corpusRun("core-tahoe-cbr-nam.tcl");
  const run = runScript(script, { ...options, record: "totals" });
  const [ours, theirs] = [run, runNs(script, options)].map(measuredByAwk);
  expect(theirs).toHaveLength(2);
  theirs.forEach(([flow, throughput, , delay, jitter], row) => {
    const { lossRatio } = run.results.flows.find(({ flowId }) => flowId === flow);
    expect(ours[row][0]).toBe(flow);
    expect(Math.abs(ours[row][1] / throughput - 1)).toBeLessThan(0.1);
    expect(Math.abs(ours[row][2] - lossRatio)).toBeLessThan(0.001);
    expect(Math.abs(ours[row][3] / delay - 1)).toBeLessThan(0.2);
    expect(Math.abs(ours[row][4] / jitter - 1)).toBeLessThan(0.25);
  });
});
