// Usage: npm run bench [-- headline | TEXT...]
// Runs ns-2 and fluidns side by side and prints the ratios: all, the headline cases, or those whose names hold TEXT.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { manifest, root } from "../scripts/project.mjs";
import { fluidns, measure, NS, printHeading, printRow, short, signedPercent, typical } from "./measure.mjs";

const dumbbell = (args, env) => ({ script: "bench/dumbbell.tcl", args: args.split(" "), env });
const mesh = (args) => ({ script: "bench/mesh.tcl", args: args.split(" ") });
const transfers = (count) => ({ script: "bench/transfers.tcl", args: [`${count}`] });
const generated = (kind, size) => ({ script: "bench/large-input.tcl", args: [kind, `${size}`] });

/** Each command runs once, whichever cases share it. */
const runs = new Map();
function once(command, job) {
  const key = JSON.stringify([command, job]);
  if (!runs.has(key)) runs.set(key, typical(command, job));
  return runs.get(key);
}

const ALLOWED_ERRORS = { departures: 0.05, goodput: 0.05, drops: 0.25 };

function errorsOf(ours, theirs) {
  const names = Object.keys(theirs.figures);
  return {
    note: names.map((name) => `${name} ${signedPercent(ours.figures[name], theirs.figures[name])}`).join(", "),
    isAccurate: names.every((name) => Math.abs(ours.figures[name] / theirs.figures[name] - 1) <= ALLOWED_ERRORS[name]),
  };
}

const cost = ({ seconds, megabytes }) => `${short(seconds)} s, ${short(megabytes)} MB`;

function speedUp(ours, theirs, target, name = "ns") {
  const ratio = theirs.seconds / ours.seconds;
  const { note, isAccurate } = errorsOf(ours, theirs);
  return {
    target: `${short(target)}× ${name}`,
    result: `${theirs.wasStopped ? "over " : ""}${short(ratio)}×`,
    isMet: ratio >= target && isAccurate,
    detail: `${cost(ours)}; ${name} ${theirs.wasStopped ? "stopped at " : ""}${cost(theirs)}${note && `; ${note}`}`,
  };
}

const againstNs = (...terms) => against("ns", () => NS, ...terms);
const againstPackets = (job) => against("packets", () => fluidns("--packet", "all"), job, 1, "--packet", "none");

/** ns-2 would take too long to finish, so it is stopped once it has shown the ratio. */
function untilShown(job, target) {
  return async () => {
    const ours = await once(fluidns(), job);
    return speedUp(ours, await measure(NS, job, 1.01 * target * ours.seconds), target);
  };
}

async function coreScripts() {
  const lines = readFileSync(join(root, "fixtures/compat/list.txt"), "utf8").match(/^core-.*$/gm);
  let [ours, theirs] = [0, 0];
  for (const line of lines) {
    const [name, ...args] = line.split(" ");
    const job = { script: `fixtures/compat/${name}`, args };
    ours += (await once(fluidns(), job)).seconds;
    theirs += (await once(NS, job)).seconds;
  }
  const detail = `${short(ours)} s; ns ${short(theirs)} s`;
  return { target: "at most ns's time", result: `${short(ours / theirs)}×`, isMet: ours <= theirs, detail };
}

/** The command of an earlier commit, built in a scratch folder with today's packages. */
function buildOf(commit) {
  const folder = mkdtempSync(join(tmpdir(), "fluidns-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  const input = execFileSync("git", ["archive", commit], { cwd: root, maxBuffer: 2 ** 30 });
  execFileSync("tar", ["-x", "-C", folder], { input });
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
  execFileSync(process.execPath, ["scripts/build.mjs", "--release"], { cwd: folder });
  return [process.execPath, join(folder, manifest.bin.fluidns)];
}

/** `other` gives the command to beat. */
function against(name, other, job, target, ...flags) {
  return async () => {
    const [ours, theirs] = [await once(fluidns(...flags), job), await once(other(), job)];
    return speedUp(ours, theirs, target, name);
  };
}

function within(job, mostMegabytes) {
  return async () => {
    const run = await once(fluidns("--stats"), job);
    const result = `${short(run.megabytes)} MB`;
    return { target: `${mostMegabytes} MB`, result, isMet: run.megabytes <= mostMegabytes, detail: cost(run) };
  };
}

async function startUp() {
  const job = { script: "bench/large-input.tcl", args: ["lines", "0"] };
  const [ours, node] = [await once(fluidns(), job), await once([process.execPath, "--eval", "0"], job)];
  const detail = `${cost(ours)}; Node alone ${cost(node)}`;
  return { target: "none", result: `${short(ours.seconds / node.seconds)}× Node's time`, isMet: true, detail };
}

async function adaptiveAgainstFixed() {
  const job = mesh("random 1000");
  const adaptive = await once(fluidns("--stats"), job);
  const fixed = await once(fluidns("--stats", "--solver", "rk4", "--step", "1ms"), job);
  const [ours, theirs] = [adaptive, fixed].map((run) => run.stats["solve-seconds"]);
  const [goodput, fixedGoodput] = [adaptive, fixed].map((run) => run.figures.goodput);
  return {
    target: "20× in solve time",
    result: `${short(theirs / ours)}×`,
    isMet: theirs >= 20 * ours && Math.abs(goodput / fixedGoodput - 1) <= 0.02,
    detail: `${short(ours)} s against ${short(theirs)} s; goodput ${signedPercent(goodput, fixedGoodput)}`,
  };
}

function growth(small, large, quantity, most, mostMegabytes = Infinity) {
  return async () => {
    const [before, after] = [await once(fluidns("--stats"), small), await once(fluidns("--stats"), large)];
    const ratio = after[quantity] / before[quantity];
    const memory = mostMegabytes < Infinity ? `, ${mostMegabytes} MB` : "";
    return {
      target: `at most ${most}× the ${quantity === "seconds" ? "time" : "memory"}${memory}`,
      result: `${short(ratio)}×`,
      isMet: ratio <= most && after.megabytes <= mostMegabytes,
      detail: `${cost(after)} against ${cost(before)}`,
    };
  };
}

async function costByPacketShare() {
  const job = { script: "examples/hybrid-dumbbell.tcl", args: ["20"] };
  const seconds = [];
  for (const percent of [0, 10, 25, 50, 100])
    seconds.push((await once(fluidns("--packet", `${percent}%`), job)).seconds);
  // From 10% up, the fluid's extra steps are paid for, and each further flow should cost the same.
  const ratio = (seconds[3] - seconds[1]) / 40 / ((seconds[2] - seconds[1]) / 15);
  return {
    target: "cost in line with the share",
    result: `slope changes ${short(ratio)}×`,
    isMet: ratio <= 1.5,
    detail: `${seconds.map(short).join(", ")} s at 0, 10, 25, 50 and 100%`,
  };
}

/** Packets make the time of a run proportional to its length, which is chosen to take about a second. */
async function sweepOnTwoCores() {
  const job = dumbbell("20 50");
  const { stats } = await once(fluidns("--stats", "--packet", "all"), job);
  const flags = ["--packet", "all", "--seeds", "200"];
  const long = { ...job, env: { DURATION: `${Math.round(50 / stats["solve-seconds"])}` } };
  const [one, two] = [
    await measure(fluidns("sweep", "--jobs", "1", ...flags), long),
    await measure(fluidns("sweep", "--jobs", "2", ...flags), long),
  ];
  const ratio = one.seconds / two.seconds;
  return {
    target: "1.7× one core",
    result: `${short(ratio)}×`,
    isMet: ratio >= 1.7,
    detail: `${cost(two)} against ${cost(one)}`,
  };
}

async function sweepMemory() {
  const sweep = (runs) =>
    measure(fluidns("sweep", "--jobs", "2", "--until", "1ms", "--seeds", `${runs}`), dumbbell("1 1"));
  const [few, many] = [await sweep(1000), await sweep(10_000)];
  const ratio = many.megabytes / few.megabytes;
  return {
    target: "at most 1.2× the memory",
    result: `${short(ratio)}×`,
    isMet: ratio <= 1.2,
    detail: `${cost(many)} against ${cost(few)}`,
  };
}

const LONG = { DURATION: "500" };
const RELEASE = "0c8c732";
const HEADLINE_CASES = {
  "starting up": startUp,
  "lab scripts, summed": coreScripts,
  "all packets, dumbbell 100 100": againstNs(dumbbell("100 100"), 3, "--packet", "all"),
  "10 million trace lines of fluid": againstNs(dumbbell("100 100 1 out.tr"), 8, "--packet", "none"),
  "traced fluid, dumbbell 100 100": againstPackets(dumbbell("100 100 1 out.tr")),
  "traced fluid, mesh random 30": againstPackets(mesh("random 30 /dev/null")),
  "dumbbell 1000 1000": againstNs(dumbbell("1000 1000"), 200),
  "a host pair per flow": againstNs(dumbbell("1000 1000 1000"), 300),
  [`dumbbell 20000 5000 against ${RELEASE}`]: against(RELEASE, () => buildOf(RELEASE), dumbbell("20000 5000"), 2),
  "mesh random 10000": within(mesh("random 10000"), 300),
  "a million transfers against 100,000": growth(transfers(100_000), transfers(1_000_000), "seconds", 12, 500),
};
const CASES = {
  ...HEADLINE_CASES,
  "every round trip differs": againstNs(dumbbell("1000 1000 1000", { SPREAD: "50" }), 100),
  "mesh random 100": againstNs(mesh("random 100"), 300),
  "mesh hierarchy 100": againstNs(mesh("hierarchy 100"), 150),
  "adaptive against rk4 at 1 ms": adaptiveAgainstFixed,
  "10,000 routers against 1,000, random": growth(mesh("random 1000"), mesh("random 10000"), "seconds", 15, 500),
  "10,000 routers against 1,000, hierarchy": growth(
    mesh("hierarchy 1000"),
    mesh("hierarchy 10000"),
    "seconds",
    15,
    500,
  ),
  "ten times as long": growth(dumbbell("1000 1000"), dumbbell("1000 1000", LONG), "megabytes", 1.1),
  "ten times as long, traced": growth(
    dumbbell("100 100 1 /dev/null"),
    dumbbell("100 100 1 /dev/null", LONG),
    "megabytes",
    1.1,
  ),
  ...Object.fromEntries(
    Object.entries({ lines: "script lines", events: "pending events", list: "list elements" }).flatMap(
      ([kind, things]) =>
        ["seconds", "megabytes"].map((quantity) => [
          `200,000 ${things} against 20,000, ${quantity}`,
          growth(generated(kind, 20_000), generated(kind, 200_000), quantity, 10),
        ]),
    ),
  ),
  "100 times the bandwidth": growth(dumbbell("1000 1000"), dumbbell("1000 100000"), "seconds", 2),
  "ten packet flows among 1,000": againstNs(dumbbell("1000 1000"), 30, "--packet", "1%"),
  "cost by packet share": costByPacketShare,
  "sweep of 200 runs on two cores": sweepOnTwoCores,
  "sweep of 10,000 tiny runs against 1,000": sweepMemory,
  "the paper's dumbbell, 20000 5000": untilShown(dumbbell("20000 5000"), 1000),
};

const wanted = process.argv.slice(2);
printHeading(["case", "target", "measured", "met", "fluidns, then what it is compared with"]);
for (const [name, run] of Object.entries(CASES)) {
  const isWanted = (text) => (text === "headline" ? name in HEADLINE_CASES : name.includes(text));
  if (wanted.length > 0 && !wanted.some(isWanted)) continue;
  // A case that fails, say for want of memory, leaves the others to run.
  const failed = (error) => ({ target: "", result: "failed", detail: error.message.trim().replace(/\s+/g, " ") });
  const { target, result, isMet, detail } = await run().catch(failed);
  printRow([name, target, result, isMet ? "yes" : "no", detail]);
  if (!isMet) process.exitCode = 1;
}
