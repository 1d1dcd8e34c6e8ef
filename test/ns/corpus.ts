import { readdirSync, readFileSync } from "node:fs";
import { projectPath } from "../support/scratch.js";

const read = (name) => readFileSync(projectPath(`fixtures/compat/${name}`));

/** Some scripts source others, or run an awk program. */
export const CORPUS_FILES = Object.fromEntries(
  readdirSync(projectPath("fixtures/compat")).map((name) => [name, read(name)]),
);

/** A script and its arguments. */
export const CORPUS_LINES = read("list.txt").toString().trim().split("\n");

/** The first two arguments of `runScript` and `runNs`. The viewers that scripts start at their end do nothing. */
export function corpusRun(line) {
  const [name, ...args] = line.split(" ");
  const script = `rename exec run_program
proc exec {args} { if {[lindex $args 0] ni {nam xgraph gnuplot}} { uplevel 1 run_program $args } }
source ${name}`;
  return [script, { args, files: CORPUS_FILES }];
}
