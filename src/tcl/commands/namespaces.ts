import {
  choose,
  chooseSubcommand,
  command,
  ensemble,
  takeOptions,
  type Command,
  type CommandTable,
} from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { Interp } from "../interp.js";
import { splitQualified, type Namespace } from "../namespace.js";
import { toDict } from "../values/dict.js";
import { globMatches, matching } from "../values/glob.js";
import { concat, list, toList } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import { asScript } from "./evaluation.js";

/** Another namespace's command, under a name in this one. It follows a redefinition of the original. */
class Import implements Command {
  constructor(
    private readonly interp: Interp,
    readonly origin: string,
  ) {}

  invoke(args: Value[]): Value {
    const { interp } = this;
    return interp.run(list([this.origin, ...args]));
  }
}

function namespaceNamed({ frame }: Interp, name: Value | undefined): Namespace {
  const found = name === undefined ? frame.namespace : frame.namespace.find(toText(name));
  if (found) return found;
  const where = toText(name!).startsWith("::") ? "" : ` in "${frame.namespace.fullName}"`;
  throw new TclError(`namespace "${toText(name!)}" not found${where}`);
}

function runIn(home: Namespace, script: Value, interp: Interp): Value {
  return interp.run(script, home.enter(interp.frame, "namespace", ["eval", home.fullName, script]));
}

function exportsOf({ commands, exports }: Namespace): string[] {
  return commands.keys().filter((name) => exports.some((pattern) => globMatches(pattern, name)));
}

function importCommands(args: Value[], interp: Interp): void {
  const force = takeOptions(args, ["-force"], 0).has("-force");
  const here = interp.frame.namespace;
  for (const pattern of args.map(toText)) {
    const [home, tail] = here.locate(pattern);
    if (!home || home === here) throw new TclError(`unknown namespace in import pattern "${pattern}"`);
    for (const name of matching(exportsOf(home), tail)) {
      const present = here.commands.get(name);
      const isSame = present instanceof Import && present.origin === home.qualify(name);
      if (present && !force && !isSame) throw new TclError(`can't import command "${name}": already exists`);
      interp.setCommand(here, name, new Import(interp, home.qualify(name)));
    }
  }
}

function forget(patterns: Value[], interp: Interp): void {
  const here = interp.frame.namespace;
  for (const pattern of patterns) {
    for (const name of matching(here.commands.keys(), splitQualified(toText(pattern))[1])) {
      if (here.commands.get(name) instanceof Import) interp.setCommand(here, name, undefined);
    }
  }
}

function remove(names: Value[], interp: Interp): void {
  for (const name of names) {
    const doomed = interp.frame.namespace.find(toText(name));
    if (!doomed) throw new TclError(`unknown namespace "${toText(name)}" in namespace delete command`);
    doomed.parent?.children.delete(doomed.name);
    interp.commandVersion++;
  }
}

function which(args: Value[], { frame }: Interp): Value {
  const name = toText(args.at(-1)!);
  if (args.length === 1 || choose(args[0], ["-command", "-variable"]) === "-command") {
    const found = frame.namespace.locateCommand(name);
    return found?.[0].qualify(found[1]) ?? "";
  }
  const homes = [frame.namespace, frame.namespace.root].map((start) => start.locate(name));
  const [home, tail = ""] = homes.find(([each, variable]) => each?.frame.own(variable)?.exists) ?? [];
  return home?.qualify(tail) ?? "";
}

function origin([name]: Value[], interp: Interp): Value {
  const found = interp.frame.namespace.findCommand(toText(name));
  if (!found) throw interp.unknownCommand(toText(name));
  return found instanceof Import ? found.origin : which([name], interp);
}

function createEnsemble([action, ...args]: Value[], interp: Interp): Value {
  choose(action, ["create"], "subcommand");
  const names = ["-command", "-map", "-subcommands"] as const;
  const options = takeOptions(args, names, 0, names);
  const home = interp.frame.namespace;
  const targets = toDict(options.get("-map") ?? "").share();
  const listed = toList(options.get("-subcommands") ?? list([...targets.keys()])).map(toText);
  const fullName = toText(options.get("-command") ?? home.fullName);
  const [parent = home, tail] = home.locate(fullName);
  interp.setCommand(parent, tail, {
    invoke([word, ...rest], calledAs) {
      if (word === undefined) throw wrongArgs(`${toText(calledAs)} subcommand ?arg ...?`);
      const name = chooseSubcommand(word, listed.length > 0 ? listed : exportsOf(home));
      const [target = name, ...prefix] = toList(targets.get(name) ?? "").map(toText);
      return interp.run(list([target.startsWith("::") ? target : home.qualify(target), ...prefix, ...rest]));
    },
  });
  return parent.qualify(tail);
}

export const NAMESPACE_COMMANDS: CommandTable = {
  namespace: ensemble("namespace", {
    children: command("namespace children ?name? ?pattern?", 0, 2, ([name, pattern = "*"], interp) => {
      const home = namespaceNamed(interp, name);
      const names = Array.from(home.children.values(), (child) => child.fullName);
      return list(matching(names, toText(pattern).startsWith("::") ? pattern : home.qualify(toText(pattern))));
    }),
    code: command("namespace code arg", 1, 1, ([script], { frame }) =>
      list(["::namespace", "inscope", frame.namespace.fullName, script]),
    ),
    current: command("namespace current", 0, 0, (_, { frame }) => frame.namespace.fullName),
    delete: remove,
    ensemble: command("namespace ensemble subcommand ?arg ...?", 1, Infinity, createEnsemble),
    eval: command("namespace eval name arg ?arg...?", 2, Infinity, ([name, ...words], interp) =>
      runIn(interp.frame.namespace.make(toText(name)), asScript(words), interp),
    ),
    exists: command("namespace exists name", 1, 1, ([name], { frame }) =>
      Number(frame.namespace.find(toText(name)) !== undefined),
    ),
    export(args, { frame: { namespace } }) {
      if (args.length === 0) return list([...namespace.exports]);
      const kept = takeOptions(args, ["-clear"], 0).has("-clear") ? [] : namespace.exports;
      namespace.exports = [...new Set([...kept, ...args.map(toText)])];
      return "";
    },
    forget,
    import: importCommands,
    inscope: command("namespace inscope name arg ?arg...?", 2, Infinity, ([name, script, ...args], interp) =>
      runIn(namespaceNamed(interp, name), concat([script, list(args)]), interp),
    ),
    origin: command("namespace origin name", 1, 1, origin),
    parent: command("namespace parent ?name?", 0, 1, ([name], interp) => namespaceNamed(interp, name).parent?.fullName),
    path: command("namespace path ?pathList?", 0, 1, ([names], interp) => {
      const { namespace } = interp.frame;
      if (names === undefined) return list(namespace.path.map((each) => each.fullName));
      namespace.path = toList(names).map((name) => namespaceNamed(interp, name));
      interp.commandVersion++;
      return "";
    }),
    qualifiers: command("namespace qualifiers string", 1, 1, ([name]) => splitQualified(toText(name))[0]),
    tail: command("namespace tail string", 1, 1, ([name]) => splitQualified(toText(name))[1]),
    upvar: command("namespace upvar ns ?otherVar myVar ...?", 1, Infinity, ([name, ...pairs], interp) => {
      const home = namespaceNamed(interp, name);
      for (const [other, own] of toDict(list(pairs)).peek()) interp.frame.link(toText(own), home.makeVariable(other));
    }),
    which: command("namespace which ?-command? ?-variable? name", 1, 2, which),
  }),
};
