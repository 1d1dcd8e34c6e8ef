import { join } from "node:path";
import { CSV_FILES } from "../report/csv.js";
import { reportPage } from "../report/html.js";
import { jsonPieces } from "../report/json.js";
import type { Results } from "../report/results.js";
import { makeResultFolder, ResultFile } from "../run/result-file.js";
import type { OutputFlags } from "./run-command.js";

/** Checks the paths of `--json`, `--csv` and `--report` now, and returns what writes them. */
export function prepareResultFiles({ json, csv, report }: OutputFlags): (results: Results) => void {
  const files: [ResultFile, (results: Results) => Iterable<string>][] = [];
  if (csv !== undefined) {
    makeResultFolder(csv);
    for (const [name, lines] of Object.entries(CSV_FILES)) files.push([new ResultFile(join(csv, name)), lines]);
  }
  if (json !== undefined) files.push([new ResultFile(json), jsonPieces]);
  if (report !== undefined) files.push([new ResultFile(report), (results) => [reportPage(results)]]);
  return (results) => ResultFile.writeTogether(files.map(([file, pieces]) => [file, pieces(results)]));
}
