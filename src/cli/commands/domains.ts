import { closeSync, openSync, readSync } from "node:fs";
import { analyse, type Inspection, PERCENTILES } from "../../methods/domains/analysis.js";
import { tooLarge } from "../../ns/domains/input-file.js";
import { readModelFile } from "../../ns/domains/model-file.js";
import { textTable } from "../../report/text-table.js";
import { reasonOf, UserError } from "../../run/errors.js";
import { parseSeconds, parseSeed } from "../../run/values.js";
import { decodeScript } from "../../tcl/index.js";
import { createCommand, optionParser } from "../command-line.js";
import { emphasisFor, printOutput } from "../terminal.js";

const JSON_VERSION = 1;

/** It stops at the limit, as a device may never end. */
function readText(path: string, mostBytes: number): string {
  const bytes = Buffer.allocUnsafe(mostBytes + 1);
  let length = 0;
  try {
    const descriptor = openSync(path, "r");
    for (let count = 1; count > 0; length += count) count = readSync(descriptor, bytes.subarray(length));
    closeSync(descriptor);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${reasonOf(error)}`);
  }
  if (length > mostBytes) throw tooLarge(path, mostBytes);
  return decodeScript(bytes.subarray(0, length));
}

const percent = (ratio: number): string => `${(100 * ratio).toFixed(3)}%`;
const milliseconds = (seconds: number): string => (1e3 * seconds).toFixed(3);

function formatInspection({ seconds, paths, links }: Inspection): string {
  const table = (titles: string[], rows: string[][]): string[] => textTable(titles, rows, 1, emphasisFor("stdout"));
  const pathLines = table(
    ["path", "offered Mb/s", "loss", "mean ms", "jitter ms", ...PERCENTILES.map((share) => `p${share} ms`)],
    paths.map((path) => [
      path.name,
      (path.offeredBitsPerSecond / 1e6).toFixed(3),
      percent(path.lossRatio),
      ...[path.meanSeconds, path.jitterSeconds, ...Object.values(path.percentileSeconds)].map(milliseconds),
    ]),
  );
  const linkRows = links.map(({ name, load, lossRatio }) => [name, load.toFixed(3), percent(lossRatio)]);
  const linkLines = links.length === 0 ? [] : ["", ...table(["link", "load", "loss"], linkRows)];
  return [`At ${seconds} s`, "", ...pathLines, ...linkLines, ""].join("\n");
}

const parseTimes = (text: string): number[] =>
  text.split(",").map((word) => (Number(word || "?") === 0 ? 0 : parseSeconds(word)));

export function main(words: readonly string[]): number {
  const command = createCommand("fluidns domains")
    .passThroughOptions(false)
    .description("Prints the loss and the delay of each path of a multi-domain model.")
    .argument("<MODEL>", "an XML file")
    .option("--at <TIMES>", "when to inspect loads that vary, such as 0,10,20", optionParser(parseTimes))
    .option("--seed <N>", "seed the VoIP, video and web loads", optionParser(parseSeed))
    .option("--json", "print JSON")
    .parse(words, { from: "user" });
  const { at = [0], seed = 1, json } = command.opts<{ at?: number[]; seed?: number; json?: boolean }>();
  const inspections = analyse(readModelFile(readText, command.args[0]), at, seed);
  if (json)
    printOutput(`${JSON.stringify({ format: "fluidns-domains", version: JSON_VERSION, inspections }, null, 2)}\n`);
  else printOutput(inspections.map(formatInspection).join("\n"));
  return 0;
}
