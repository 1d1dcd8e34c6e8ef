import { CommandMap } from "./command-map.js";
import type { Command } from "./command.js";
import { TclError } from "./errors.js";
import { Frame, Layout } from "./frame.js";
import type { Value } from "./values/value.js";
import type { Variable } from "./variable.js";

/** `a::b::c` as `a::b` and `c`. The qualifier of `::c` is empty, and a plain name has none. */
export function splitQualified(name: string): [qualifier: string | undefined, tail: string] {
  const mark = name.lastIndexOf("::");
  if (mark < 0) return [undefined, name];
  let end = mark;
  while (name[end - 1] === ":") end--;
  return [name.slice(0, end), name.slice(mark + 2)];
}

export class Namespace {
  readonly children = new Map<string, Namespace>();
  readonly commands = new CommandMap();
  readonly layout = new Layout();
  /** Holds the namespace's variables. */
  readonly frame: Frame = new Frame(this, this.layout, [], undefined, "", [], undefined);
  readonly root: Namespace;
  exports: string[] = [];
  path: Namespace[] = [];

  constructor(
    readonly name = "",
    readonly parent?: Namespace,
  ) {
    this.root = parent?.root ?? this;
  }

  get fullName(): string {
    return this.parent?.qualify(this.name) ?? "::";
  }

  qualify(tail: string): string {
    return `${this.parent ? this.fullName : ""}::${tail}`;
  }

  /** A frame for running a script in this namespace. */
  enter(caller: Frame, name: Value, args: readonly Value[]): Frame {
    return new Frame(this, this.layout, this.frame.slots, caller, name, args, undefined);
  }

  /** A relative path is tried here, then at the root. */
  find(path: string): Namespace | undefined {
    return this.descend(path, false) ?? this.root.descend(path, false);
  }

  make(path: string): Namespace {
    return this.descend(path, true)!;
  }

  /** The namespace that a name lies in, and the rest of the name. */
  locate(name: string): [home: Namespace | undefined, tail: string] {
    const [qualifier, tail] = splitQualified(name);
    return [qualifier === undefined ? this : this.find(qualifier || "::"), tail];
  }

  /** The namespace that holds the command, and its name there. */
  locateCommand(name: string): [home: Namespace, tail: string] | undefined {
    for (const start of [this, ...this.path, this.root]) {
      const [home, tail] = start.locate(name);
      if (home?.commands.has(tail)) return [home, tail];
    }
    return undefined;
  }

  findCommand(name: string): Command | undefined {
    const own = this.commands.get(name);
    if (own !== undefined) return own;
    const found = this.locateCommand(name);
    return found?.[0].commands.get(found[1]);
  }

  findVariable(name: string): Variable | undefined {
    const [home, tail] = this.locate(name);
    return home?.frame.own(tail);
  }

  makeVariable(name: string): Variable {
    const [home, tail] = this.locate(name);
    if (!home) throw new TclError(`can't set "${name}": parent namespace doesn't exist`, { word: name });
    return home.frame.declare(tail);
  }

  private descend(path: string, makesMissing: boolean): Namespace | undefined {
    let current: Namespace | undefined = path.startsWith("::") ? this.root : this;
    for (const name of path.split(/::+/).filter(Boolean)) {
      if (makesMissing && !current.children.has(name)) current.children.set(name, new Namespace(name, current));
      current = current.children.get(name);
      if (!current) return undefined;
    }
    return current;
  }
}
