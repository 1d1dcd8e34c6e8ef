/** `package` knows Tcl itself and what the script has provided. Nothing is searched for on disk. */
import { command, ensemble, takeOptions, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import { TCL_PATCH_LEVEL } from "../globals.js";
import type { Interp } from "../interp.js";
import { list } from "../values/list.js";
import { toText, type Value } from "../values/value.js";

class Packages {
  readonly versions = new Map<string, Value>([["Tcl", TCL_PATCH_LEVEL]]);
}

function versionOf(args: Value[], interp: Interp): Value {
  takeOptions(args, ["-exact"], 1);
  const word = toText(args[0]);
  const version = interp.state(Packages).versions.get(word);
  if (version !== undefined) return version;
  throw new TclError(`can't find package ${word}`, {
    word,
    hint: "packages are not searched for: source its file first",
  });
}

export const PACKAGE_COMMANDS: CommandTable = {
  package: ensemble("package", {
    names: command("package names", 0, 0, (_, interp) => list([...interp.state(Packages).versions.keys()])),
    present: command("package present ?-exact? package ?requirement ...?", 1, Infinity, versionOf),
    provide: command("package provide package ?version?", 1, 2, ([name, version], interp) => {
      const { versions } = interp.state(Packages);
      return version === undefined ? versions.get(toText(name)) : void versions.set(toText(name), version);
    }),
    require: command("package require ?-exact? package ?requirement ...?", 1, Infinity, versionOf),
  }),
};
