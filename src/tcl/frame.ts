import type { Site } from "../parser/source.js";
import { TclError } from "./errors.js";
import type { Namespace } from "./namespace.js";
import type { MethodCall } from "./otcl/object.js";
import type { Value } from "./values/value.js";
import { splitName, Variable } from "./variable.js";

/** Compiled Tcl. Only a script's code may return a `Jump`. */
export type Code = (frame: Frame) => Value;

/** The slot of each variable name. All calls of a procedure share one, so compiled code can remember its slots. */
export class Layout extends Map<string, number> {
  slotOf(name: string): number {
    let slot = this.get(name);
    if (slot === undefined) this.set(name, (slot = this.size));
    return slot;
  }
}

/** One level of `upvar`: a procedure call, or a script run in a namespace, whose variables it then shows. */
export class Frame {
  readonly level: number;
  /** The command that called the procedure. */
  callSite: Site | undefined = undefined;

  constructor(
    readonly namespace: Namespace,
    readonly layout: Layout,
    readonly slots: (Variable | undefined)[],
    readonly caller: Frame | undefined,
    readonly name: Value,
    readonly args: readonly Value[],
    readonly methodCall: MethodCall | undefined,
  ) {
    this.level = caller === undefined ? 0 : caller.level + 1;
  }

  get isProcedure(): boolean {
    return this.layout !== this.namespace.layout;
  }

  /** A frame above this one with no variables. */
  scratch(): Frame {
    return new Frame(this.namespace, new Layout(), [], this, "", [], undefined);
  }

  /** Looks up a name that has no key. */
  lookUp(name: string): Variable | undefined {
    const own = this.own(name);
    if (own !== undefined) return own;
    if (name.includes("::")) return this.namespace.findVariable(name);
    return this.isProcedure ? undefined : this.namespace.root.frame.own(name);
  }

  own(name: string): Variable | undefined {
    const slot = this.layout.get(name);
    return slot === undefined ? undefined : this.slots[slot];
  }

  /** Like `lookUp`, but makes the variable if it is missing. */
  variable(name: string): Variable {
    return this.lookUp(name) ?? (name.includes("::") ? this.namespace.makeVariable(name) : this.declare(name));
  }

  declare(name: string): Variable {
    return (this.slots[this.layout.slotOf(name)] ??= new Variable());
  }

  /** The variable or the element itself, for a link or a trace. */
  target(fullName: string): Variable {
    const [name, key] = splitName(fullName);
    return key === undefined ? this.variable(name) : this.variable(name).sharedElement(name, key);
  }

  link(name: string, target: Variable): void {
    if (name.endsWith(")") && name.includes("(")) {
      throw new TclError(
        `bad variable name "${name}": can't create a scalar variable that looks like an array element`,
      );
    }
    const slot = this.layout.slotOf(name);
    const present = this.slots[slot];
    if (present === target) return;
    if (present?.exists && !present.isShared) throw new TclError(`variable "${name}" already exists`, { word: name });
    target.isShared = true;
    this.slots[slot] = target;
  }

  find(fullName: string): Value | undefined {
    const [name, key] = splitName(fullName);
    return this.lookUp(name)?.find(name, key);
  }

  get(fullName: string): Value {
    const [name, key] = splitName(fullName);
    return this.read(name, key);
  }

  read(name: string, key: string | undefined): Value {
    const variable = this.lookUp(name);
    const value = variable?.find(name, key);
    if (value !== undefined) return value;
    const error = (variable ?? new Variable()).absence("read", name, key);
    if (variable?.exists) throw error;
    const needsGlobal = this.isProcedure && this.namespace.root.frame.own(name)?.exists;
    const hint = needsGlobal ? `a global variable has this name: add "global ${name}" to the procedure` : undefined;
    error.details = { word: name, hint, known: () => this.names() };
    throw error;
  }

  set(fullName: string, value: Value): Value {
    const [name, key] = splitName(fullName);
    return this.variable(name).write(name, key, value);
  }

  names(): string[] {
    return [...this.layout.keys()].filter((name) => this.own(name)?.exists);
  }
}
