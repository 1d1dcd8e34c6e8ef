import { readFileSync } from "node:fs";
import { reasonOf, UserError } from "../run/errors.js";
import type { ScriptSource } from "../run/request.js";
import { decodeScript } from "../tcl/index.js";
import { readStandardInput } from "./terminal.js";

/** The bytes of the script at `path`, where `-` is standard input. */
export function readScriptBytes(path: string): Uint8Array {
  try {
    return path === "-" ? readStandardInput() : readFileSync(path);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${reasonOf(error)}`);
  }
}

export function scriptSource(path: string): ScriptSource {
  return path === "-" ? { name: "stdin", text: decodeScript(readScriptBytes(path)) } : { path };
}
