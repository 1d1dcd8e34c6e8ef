import { readdirSync, readFileSync } from "node:fs";
import { createNodeHost, type NodeHostOptions } from "../../src/host/index.js";
import { formatError, Interp, TclError, toText, type InterpOptions } from "../../src/tcl/index.js";
import { projectPath, scratchFolder } from "../support/scratch.js";

export const HARNESS = projectPath("fixtures/tcl/harness.tcl");

/** Each file of Tcl cases, with the line that the harness prints when all of them pass. */
export const CASE_FILES = readdirSync(projectPath("fixtures/tcl"))
  .filter((name) => name !== "harness.tcl")
  .map((name) => {
    const path = projectPath(`fixtures/tcl/${name}`);
    return { name, path, verdict: `passed ${readFileSync(path, "utf8").match(/^(?:gives|fails) /gm).length}\n` };
  });

/** A bare interpreter, without ns-2's classes, whose output is kept. */
export function openTcl(hostOptions: NodeHostOptions = {}, options: InterpOptions = {}) {
  const printed = { stdout: "", stderr: "" };
  const keep = (name) => ({ write: (bytes) => void (printed[name] += Buffer.from(bytes).toString()) });
  const cwd = hostOptions.cwd ?? scratchFolder();
  const streams = { stdin: { read: () => 0 }, stdout: keep("stdout"), stderr: keep("stderr") };
  const interp = new Interp(createNodeHost({ ...streams, ...hostOptions, cwd }), options);
  const run = (script) => toText(interp.evalSource("a.tcl", script));
  const report = (script) => {
    try {
      return `no error, but ${run(script)}`;
    } catch (error) {
      if (error instanceof TclError) return formatError(error);
      throw error;
    }
  };
  return { interp, printed, cwd, run, report };
}
