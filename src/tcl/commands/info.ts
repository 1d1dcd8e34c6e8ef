import { ParseError } from "../../parser/syntax.js";
import { command, ensemble, NativeCommand, type CommandFunction, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import { MATH_FUNCTIONS } from "../expr/functions.js";
import { TCL_PATCH_LEVEL, TCL_VERSION } from "../globals.js";
import type { Interp } from "../interp.js";
import { splitQualified, type Namespace } from "../namespace.js";
import { Procedure } from "../procedure.js";
import { matching } from "../values/glob.js";
import { list } from "../values/list.js";
import { toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { splitName } from "../variable.js";
import { frameAt } from "./evaluation.js";
import { normalise } from "./paths.js";

function asProcedure(interp: Interp, found: unknown, name: string, wantsBody = false): Procedure | undefined {
  if (found instanceof NativeCommand) return interp.hooks.describeBuiltIn?.(undefined, name, wantsBody);
  return found instanceof Procedure ? found : undefined;
}

function procedureNamed(interp: Interp, name: Value, wantsBody = false): Procedure {
  const found = asProcedure(interp, interp.frame.namespace.findCommand(toText(name)), toText(name), wantsBody);
  if (!found) throw new TclError(`"${toText(name)}" isn't a procedure`);
  return found;
}

/** A subcommand that lists names. With `inNamespace`, a qualified pattern looks into that namespace. */
function listing(
  name: string,
  visible: (interp: Interp) => Iterable<string>,
  inNamespace?: (home: Namespace, interp: Interp) => Iterable<string>,
): CommandFunction {
  return command(`info ${name} ?pattern?`, 0, 1, ([pattern = "*"], interp) => {
    if (name === "commands" && !/[*?[]/.test(toText(pattern))) interp.objects.load(pattern);
    if (!inNamespace || splitQualified(toText(pattern))[0] === undefined)
      return list(matching(visible(interp), pattern));
    const [home, tail] = interp.frame.namespace.locate(toText(pattern));
    return list(home ? matching(inNamespace(home, interp), tail).map((each) => home.qualify(each)) : []);
  });
}

function proceduresOf({ commands }: Namespace, interp: Interp): string[] {
  return commands
    .entries()
    .filter(([name, found]) => asProcedure(interp, found, name))
    .map(([name]) => name);
}

function exists([fullName]: Value[], { frame }: Interp): number {
  const [name, key] = splitName(toText(fullName));
  const variable = frame.lookUp(name);
  return Number(variable?.find(name, key) !== undefined || (key === undefined && variable?.exists === true));
}

function level([wanted]: Value[], interp: Interp): Value {
  if (wanted === undefined) return interp.frame.level;
  const number = toInt(wanted);
  const absolute = number > 0 ? number : interp.frame.level + number;
  if (absolute <= 0 || absolute > interp.frame.level) throw new TclError(`bad level "${number}"`);
  const { name, args } = frameAt(interp, `#${absolute}`);
  return list([name, ...args]);
}

/** One level is one procedure call, as in `info level`, with the script itself as the first. */
function describeFrame([wanted]: Value[], interp: Interp): Value {
  const top = interp.frame.level + 1;
  if (wanted === undefined) return top;
  const number = toInt(wanted);
  const up = number > 0 ? top - number : -number;
  if (up < 0 || up >= top) throw new TclError(`bad level "${number}"`);
  let { frame, currentSite: site } = interp;
  for (let step = 0; step < up; step++) [site, frame] = [frame.callSite ?? site, frame.caller!];
  const place = site ? ["source", "line", site.place.line, "file", normalise(site.place.file, interp)] : ["eval"];
  const name = frame.namespace.qualify(splitQualified(toText(frame.name))[1]);
  return list(["type", ...place, "cmd", site?.text ?? "", ...(frame.isProcedure ? ["proc", name] : []), "level", up]);
}

function isComplete([script]: Value[], interp: Interp): number {
  try {
    Array.from(interp.compiler.parser.script(toText(script)));
    return 1;
  } catch (error) {
    if (error instanceof ParseError) return Number(!error.isUnclosed);
    throw error;
  }
}

export const INFO_COMMANDS: CommandTable = {
  info: ensemble("info", {
    args: command("info args procname", 1, 1, ([name], interp) =>
      list(procedureNamed(interp, name).parameters.map((parameter) => parameter.name)),
    ),
    body: command("info body procname", 1, 1, ([name], interp) => procedureNamed(interp, name, true).body),
    cmdcount: command("info cmdcount", 0, 0, (_, interp) => {
      interp.step();
      return interp.stepCount;
    }),
    commands: listing(
      "commands",
      ({ frame, root }) => new Set([...frame.namespace.commands.keys(), ...root.commands.keys()]),
      (home) => home.commands.keys(),
    ),
    complete: command("info complete command", 1, 1, isComplete),
    default: command("info default procname arg varname", 3, 3, (args, interp) => {
      const [name, parameter, variable] = args.map(toText);
      return procedureNamed(interp, name).reportDefault(name, parameter, interp.frame, variable);
    }),
    exists: command("info exists varName", 1, 1, exists),
    frame: command("info frame ?number?", 0, 1, describeFrame),
    functions: listing("functions", () => MATH_FUNCTIONS.keys()),
    globals: listing("globals", ({ globals }) => globals.names()),
    hostname: command("info hostname", 0, 0, (_, { host }) => host.identity().hostName),
    level: command("info level ?number?", 0, 1, level),
    library: command("info library", 0, 0, (_, { globals }) => globals.get("tcl_library")),
    locals: listing("locals", ({ frame }) =>
      frame.names().filter((name) => frame.isProcedure && !frame.own(name)!.isShared),
    ),
    nameofexecutable: command("info nameofexecutable", 0, 0, () => "fluidns"),
    patchlevel: command("info patchlevel", 0, 0, () => TCL_PATCH_LEVEL),
    procs: listing("procs", (interp) => proceduresOf(interp.frame.namespace, interp), proceduresOf),
    script: command(
      "info script ?filename?",
      0,
      1,
      ([path], interp) => (interp.scriptPath = toText(path ?? interp.scriptPath)),
    ),
    tclversion: command("info tclversion", 0, 0, () => TCL_VERSION),
    vars: listing(
      "vars",
      ({ frame, globals }) => new Set([...frame.names(), ...(frame.isProcedure ? [] : globals.names())]),
      (home) => home.frame.names(),
    ),
  }),
};
