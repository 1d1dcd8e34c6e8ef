import { TclError } from "./errors.js";
import type { InterpOptions } from "./hooks.js";
import type { Interp } from "./interp.js";
import { DEFAULT_PRECISION } from "./values/float-text.js";
import { list } from "./values/list.js";
import { asNumeric, isInteger } from "./values/numbers.js";
import type { VariableTrace } from "./variable.js";

export const TCL_VERSION = "8.6";
export const TCL_PATCH_LEVEL = "8.6.13";

/** Filled in at the first look, as asking the system takes time. */
function definePlatform({ globals, host }: Interp): void {
  const platform = globals.declare("tcl_platform");
  const filler: VariableTrace = {
    accesses: ["read", "array"],
    fire() {
      platform.removeTrace(filler);
      const { os, osVersion, machine, user } = host.identity();
      const fixed = { engine: "Tcl", byteOrder: "littleEndian", wordSize: 8, pointerSize: 8 };
      const fields = { ...fixed, platform: "unix", os, osVersion, machine, user, pathSeparator: ":", threaded: 1 };
      for (const [key, value] of Object.entries(fields)) platform.write("tcl_platform", key, value);
    },
  };
  platform.makeArray("tcl_platform");
  platform.addTrace(filler);
}

/** The variables that every script starts with. */
export function defineGlobals(interp: Interp, { argv0 = "ns", argv = [] }: InterpOptions): void {
  const { globals } = interp;
  const scalars = {
    argv0,
    argv: list(argv),
    argc: argv.length,
    tcl_version: TCL_VERSION,
    tcl_patchLevel: TCL_PATCH_LEVEL,
    tcl_interactive: 0,
    tcl_library: "/usr/share/tcltk/tcl8.6",
    auto_path: "",
    errorInfo: "",
    errorCode: "NONE",
  };
  for (const [name, value] of Object.entries(scalars)) globals.set(name, value);
  definePlatform(interp);
  const env = globals.declare("env");
  env.makeArray("env");
  for (const [key, value] of Object.entries(interp.host.env)) if (value !== undefined) env.write("env", key, value);
  globals.declare("tcl_precision").bind({
    get: () => interp.precision,
    set(value) {
      const digits = asNumeric(value);
      if (!isInteger(digits) || digits < 0 || digits > DEFAULT_PRECISION) {
        throw new TclError(`can't set "tcl_precision": improper value for precision`);
      }
      interp.precision = Number(digits);
    },
  });
}
