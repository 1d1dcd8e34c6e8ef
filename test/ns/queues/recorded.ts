import { readFileSync } from "node:fs";
import { projectPath } from "../../support/index.js";

export const DISCIPLINES = { path: "fixtures/queues/disciplines.tcl" };

/** The cases of that script, with the bytes that each flow delivers under ns-2. */
export const RECORDED = readFileSync(projectPath("fixtures/queues/disciplines.txt"), "utf8")
  .split("\n")
  .filter((line) => /^\w/.test(line))
  .map((line) => {
    const [discipline, traffic, ...bytes] = line.split(" ");
    return { name: `${discipline} ${traffic}`, args: [discipline, traffic], bytes: bytes.map(Number) };
  });
