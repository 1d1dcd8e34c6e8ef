// Usage: node bench/agreement.mjs [--root DIR] LIST [-- FLAG...]
// Runs scripts under the real `ns` and under fluidns --packet none with the FLAGs, and compares what each leaves behind.
// Each line of LIST is a script's path below DIR, then its arguments. A run gets a copy of the script's folder.
// A script "runs" when it exits as under ns and writes the same files, with well-formed traces. It "agrees" when,
// besides, each flow's delivered bytes and mean delay and the number of lines of each kind in the traces are close to
// ns-2's, and its other output has ns-2's layout and, where it is sampled at fixed times, similar means.
// Exits 0 when every script runs; the last line is the summary.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import { fluidns, NS, withoutViewers } from "./measure.mjs";

const BYTES_SHARE = 0.1; // of the flow's own bytes, plus 2% of all flows' bytes
const DELAY_SHARE = 0.2;
const DROP_SHARE = 0.25; // of the drop lines, plus 5 and 0.2% of the enqueue lines
const SAMPLE_SHARE = 0.25; // of a column's mean, plus 5% of its peak
const NUMBER = /[-+]?\d[\d.]*(?:e[-+]?\d+)?/g;
const PACKET_LINE =
  /^([-+rdh]) (\S+) (\d+) (\d+) (\w+) (\d+) [-A-Z]{7} (-?\d+) (-?[\d.]+) (-?[\d.]+) (-?\d+) (\d+)(?: |$)/;

const { values: flags, positionals } = parseArgs({ allowPositionals: true, options: { root: { type: "string" } } });
const [list, ...fluidnsFlags] = positionals;
const command = fluidns("--packet", "none", ...fluidnsFlags);
if (list === undefined) {
  console.error("usage: node bench/agreement.mjs [--root DIR] LIST [-- FLAG...]");
  process.exit(2);
}
const scratch = fs.mkdtempSync(join(tmpdir(), "compare-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));
const env = withoutViewers(scratch);

function run([program, ...options], script, args, side) {
  const cwd = join(scratch, side);
  fs.rmSync(cwd, { recursive: true, force: true });
  fs.cpSync(dirname(script), cwd, { recursive: true, dereference: true });
  const files = () =>
    fs.readdirSync(cwd, { recursive: true, encoding: "utf8" }).filter((f) => fs.statSync(join(cwd, f)).isFile());
  for (const f of files()) fs.utimesSync(join(cwd, f), 0, 0);
  const result = spawnSync(program, [...options, basename(script), ...args], {
    cwd,
    env,
    input: "",
    encoding: "utf8",
    timeout: 120_000,
    maxBuffer: 2 ** 28,
  });
  const written = files().filter((f) => fs.statSync(join(cwd, f)).mtimeMs > 0);
  return {
    cwd,
    written,
    stdout: result.stdout,
    status: result.status,
    message: result.error?.message ?? result.stderr.trim().split("\n")[0],
  };
}

// Reads a trace as an awk script would. Returns the first fault and, per flow, the bytes and delay that reached the destination.
async function readTrace(path) {
  const flows = new Map();
  const packets = new Map();
  const lines = {};
  let fault;
  let clock = 0;
  for await (const line of createInterface({ input: fs.createReadStream(path) })) {
    if (!/^[-+rdh] (-t )?\d/.test(line)) continue;
    const kind = line[0] !== "d" && line.includes(" ack ") ? `${line[0]} ack` : line[0];
    lines[kind] = (lines[kind] ?? 0) + 1;
    if (line.startsWith("-t", 2)) continue; // nam lines are only counted
    const fields = PACKET_LINE.exec(line);
    if (!fields) {
      fault ??= `malformed line "${line}"`;
      continue;
    }
    const [, event, time, , to, type, size, , src, dst, seq, uid] = fields;
    if (Number(time) < clock) fault ??= `time runs backwards at "${line}"`;
    clock = Number(time);
    if (event === "+" && !packets.has(uid)) packets.set(uid, clock);
    if ((event === "-" || event === "r") && !packets.has(uid)) fault ??= `packet was never enqueued at "${line}"`;
    if (event !== "r" || to !== dst.split(".")[0] || type === "ack" || type.startsWith("rtProto")) continue;
    const key = `${type} ${src}>${dst}`;
    const flow = flows.get(key) ?? flows.set(key, { bytes: 0, count: 0, delay: 0, seq: 0 }).get(key);
    flow.bytes += Number(size);
    flow.count++;
    flow.seq = Math.max(flow.seq, Number(seq));
    flow.delay += clock - packets.get(uid);
    packets.delete(uid);
  }
  return { fault, flows, lines };
}

function disagreement(expected, actual) {
  const total = [...expected.values()].reduce((sum, flow) => sum + flow.bytes, 0);
  for (const [key, want] of expected) {
    const got = actual.get(key) ?? { bytes: 0 };
    if (Math.abs(got.bytes - want.bytes) > BYTES_SHARE * want.bytes + 0.02 * total)
      return `${key} delivered ${got.bytes} bytes, ns-2 ${want.bytes}`;
    const [a, b] = [got.delay / got.count, want.delay / want.count];
    if (Math.abs(a - b) > DELAY_SHARE * b) return `${key} mean delay ${a.toPrecision(3)} s, ns-2 ${b.toPrecision(3)}`;
    if (got.seq / got.count < want.seq / want.count / 2)
      return `${key} reaches sequence number ${got.seq}, ns-2 ${want.seq}`;
  }
}

function countDisagreement(name, expected, actual) {
  const enqueued = expected["+"] ?? 0;
  for (const kind of Object.keys({ ...actual, ...expected })) {
    const [got, want] = [actual[kind] ?? 0, expected[kind] ?? 0];
    const slack = kind === "d" ? DROP_SHARE * want + 0.002 * enqueued + 5 : BYTES_SHARE * want + 0.02 * enqueued;
    if (Math.abs(got - want) > slack) return `${name} has ${got} "${kind}" lines, ns-2 ${want}`;
  }
}

// Groups the numbers of a text by the layout of their line.
function rowsByLayout(text) {
  const groups = new Map();
  for (const line of text.split("\n").filter((l) => l.trim())) {
    const layout = line.replace(NUMBER, "#").trim().replace(/\s+/g, " ");
    (groups.get(layout) ?? groups.set(layout, []).get(layout)).push((line.match(NUMBER) ?? []).map(parseFloat));
  }
  return groups;
}

function textDisagreement(name, expected, actual) {
  const [layout, want] = [...rowsByLayout(expected)].sort((a, b) => b[1].length - a[1].length)[0] ?? [];
  if (!want) return;
  const got = rowsByLayout(actual).get(layout);
  if (!got) return `${name} has no line like "${layout}"`;
  const sameTimes =
    want.length >= 20 && got.length === want.length && want.every((row, i) => Math.abs(row[0] - got[i][0]) < 1e-6);
  if (!sameTimes) return;
  for (let column = 1; column < want[0].length; column++) {
    const [a, b] = [got, want].map((rows) => rows.reduce((sum, row) => sum + row[column], 0) / rows.length);
    const peak = want.reduce((most, row) => Math.max(most, Math.abs(row[column])), 0);
    if (Math.abs(a - b) > SAMPLE_SHARE * Math.abs(b) + 0.05 * peak)
      return `${name} column ${column + 1} has mean ${a.toPrecision(3)}, ns-2 ${b.toPrecision(3)}`;
  }
}

// The whole lines in a file's first 4 MB.
function head(path) {
  const buffer = Buffer.alloc(2 ** 22);
  const fd = fs.openSync(path);
  const text = buffer.toString("latin1", 0, fs.readSync(fd, buffer));
  fs.closeSync(fd);
  return text.slice(0, text.lastIndexOf("\n") + 1);
}

async function judge(script, args) {
  const reference = run(NS, script, args, "reference");
  if (reference.status !== 0) return ["skipped", `ns itself fails: ${reference.message}`];
  const candidate = run(command, script, args, "candidate");
  if (candidate.status !== 0) return ["fails", `exit ${candidate.status}: ${candidate.message}`];
  let difference;
  for (const file of reference.written) {
    if (!candidate.written.includes(file)) return ["fails", `${file} was not written`];
    const [want, got] = [join(reference.cwd, file), join(candidate.cwd, file)];
    if (fs.statSync(want).size > 0 && fs.statSync(got).size === 0) difference ??= `${file} is empty`;
    const [expected, actual] = [await readTrace(want), await readTrace(got)];
    if (actual.fault && !expected.fault) return ["fails", `${file}: ${actual.fault}`];
    if (expected.flows.size > 0 && actual.flows.size === 0) return ["fails", `${file}: no packet is delivered`];
    difference ??=
      expected.flows.size > 0
        ? disagreement(expected.flows, actual.flows)
        : textDisagreement(file, head(want), head(got));
    difference ??= countDisagreement(file, expected.lines, actual.lines);
  }
  difference ??= textDisagreement("standard output", reference.stdout, candidate.stdout);
  return difference ? ["differs", difference] : ["agrees"];
}

const counts = { agrees: 0, differs: 0, fails: 0, skipped: 0 };
for (const line of fs.readFileSync(list, "utf8").split("\n")) {
  if (!line.trim() || line.startsWith("#")) continue;
  const [path, ...args] = line.trim().split(/\s+/);
  const [verdict, why] = await judge(resolve(flags.root ?? dirname(list), path), args);
  counts[verdict]++;
  if (why) console.log(`${verdict} ${line}: ${why}`);
}
const total = counts.agrees + counts.differs + counts.fails;
const share = (count) => `${((100 * count) / total).toFixed(1)}% (${count}/${total})`;
console.log(
  `run: ${share(counts.agrees + counts.differs)}; agree: ${share(counts.agrees)}; skipped: ${counts.skipped}`,
);
process.exitCode = counts.fails || total === 0 ? 1 : 0;
