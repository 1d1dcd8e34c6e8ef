import { readdirSync } from "node:fs";
import { projectPath } from "../support/scratch.js";

/** Each script in fixtures/ns has ns-2's standard output beside it. */
export const RECORDED_SCRIPTS = readdirSync(projectPath("fixtures/ns"))
  .filter((file) => file.endsWith(".tcl"))
  .map((file) => file.replace(".tcl", ""));
