// Usage: node bench/variations.mjs [SET] [--count N] [--only TEXT] [--all] [--packet WHICH]
// Compares fluidns with ns-2 on drawn variations of 33 kinds of scenario, and prints the figures that miss.
// The constants were fitted with set A in view, and never with B. Any other word draws a fresh set, and "ladder" is
// 1 to 256 flows on one link. ns-2 runs only for scenarios that ns-figures.json lacks, and they are added to it.
// "fixed" is the scripts in fixtures/scenarios, which the kinds are drawn around.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { root } from "../scripts/project.mjs";
import { figuresOf, fluidns, NS, printHeading, printRow, short } from "./measure.mjs";
import { ladder, variations } from "./variation-kinds.mjs";

/** A figure may be off by this share of ns-2's mean, or of the floor if that is more, plus twice ns-2's deviation. */
const TOLERANCES = {
  goodput: { share: 0.05, floor: 0.1 },
  queue: { share: 0.15, floor: 5 },
  loss: { share: 0.25, floor: 0.002 },
};
const SEEDS = ["1", "2", "3", "4", "5"];
const SCRIPT = join(root, "fixtures/variations/scenario.tcl");
const RECORDS = join(root, "fixtures/variations/ns-figures.json");
const FIXED = join(root, "fixtures/scenarios");

const sum = (values) => values.reduce((total, value) => total + value, 0);
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function run([program, ...words], ...args) {
  return figuresOf(execFileSync(program, [...words, ...args], { encoding: "utf8", stdio: "pipe" }));
}

function meanAndDeviation(values) {
  const mean = sum(values) / values.length;
  const deviation = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1));
  return [mean, deviation].map((value) => Number(value.toPrecision(4)));
}

function referenceOf(description) {
  const records = JSON.parse(readFileSync(RECORDS, "utf8"));
  const key = createHash("sha256").update(description).digest("hex").slice(0, 12);
  if (!records[key]) {
    const runs = SEEDS.map((seed) => run(NS, SCRIPT, description, seed));
    const names = Object.keys(runs[0]);
    records[key] = Object.fromEntries(names.map((name) => [name, meanAndDeviation(runs.map((one) => one[name]))]));
    writeFileSync(RECORDS, `${JSON.stringify(records).replaceAll("},", "},\n")}\n`);
  }
  return records[key];
}

function scenariosOf(set, count) {
  if (set === "fixed") {
    const records = Object.entries(JSON.parse(readFileSync(join(FIXED, "ns-figures.json"), "utf8")));
    return records.map(([name, figures]) => ({ name, args: [join(FIXED, name)], reference: () => figures }));
  }
  return (set === "ladder" ? ladder() : variations(set, count)).map(({ name, description }) => ({
    name,
    args: [SCRIPT, description],
    reference: () => referenceOf(description),
  }));
}

function compare({ name, args, reference }, command, printsAll) {
  const figures = run(command, ...args);
  return Object.entries(reference()).map(([figure, [mean, deviation]]) => {
    const [quantity] = figure.split(" ");
    const { share, floor } = TOLERANCES[quantity];
    const scale = Math.max(mean, floor);
    const gap = Math.abs((figures[figure] ?? Infinity) - mean);
    const isWithin = gap <= share * scale + 2 * deviation;
    if (printsAll || !isWithin) {
      const values = `${short(figures[figure] ?? NaN)}, ns-2 ${short(mean)} ± ${short(deviation)}`;
      console.log(`${isWithin ? "ok  " : "MISS"} ${name.padEnd(26)} ${figure.padEnd(22)} ${values}`);
    }
    return { family: name.split(/[- ]/)[0], quantity, isWithin, error: gap / scale };
  });
}

function printShare(label, results) {
  const within = results.filter((result) => result.isWithin).length;
  const medians = Object.keys(TOLERANCES).map((quantity) => {
    const errors = results.filter((result) => result.quantity === quantity).map((result) => result.error);
    return percent(errors.sort((a, b) => a - b)[errors.length >> 1] ?? 0);
  });
  printRow([label, `${percent(within / results.length)} (${within}/${results.length})`, ...medians]);
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: "string", default: "3" },
    only: { type: "string", default: "" },
    all: { type: "boolean" },
    packet: { type: "string", default: "none" },
  },
});
const [set = "B"] = positionals;
const command = fluidns("--packet", flags.packet);
const results = scenariosOf(set, Number(flags.count))
  .filter(({ name }) => name.includes(flags.only))
  .flatMap((one) => compare(one, command, flags.all));
console.log();
printHeading(["scenarios", "within tolerance", "median error: goodput", "queue", "loss"]);
for (const family of new Set(results.map((result) => result.family))) {
  printShare(
    family,
    results.filter((result) => result.family === family),
  );
}
printShare("all", results);
