import type { Command } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { Interp } from "../interp.js";
import { Procedure } from "../procedure.js";
import { toText, type Shaped, type Value } from "../values/value.js";
import { splitName, Variable } from "../variable.js";
import type { BoundVariable, NativeClass, NativeMethod } from "./native.js";

/** A method, and the class that defines it. One of a single object has no owner. */
export interface Method {
  readonly body: Procedure | NativeMethod<unknown>;
  readonly owner: TclClass | undefined;
}

/** A running method, as `next` and `instvar` need to know it. */
export interface MethodCall {
  readonly self: TclObject;
  readonly owner: TclClass | undefined;
}

function entry<T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return table !== undefined && Object.hasOwn(table, name) ? table[name] : undefined;
}

/** An OTcl object. It is also a value, whose text is its name, so passing it around needs no look-up. */
export class TclObject<P = unknown> implements Shaped, Command {
  /** What a built-in class keeps here. It is undefined until `init` has reached `SplitObject`. */
  payload!: P;
  isAlive = true;
  /** Methods of this object alone. */
  procs: Map<string, Procedure> | undefined = undefined;
  protected variables: Map<string, Variable> | undefined = undefined;

  constructor(
    readonly name: string,
    public cls: TclClass,
  ) {
    this.payload = undefined as P;
  }

  get interp(): Interp {
    return this.cls.home;
  }

  toText(): string {
    return this.name;
  }

  isA(cls: TclClass | string): boolean {
    return this.cls.inheritsFrom(cls);
  }

  /** Calls a method from TypeScript. */
  call(method: string, args: Value[] = []): Value {
    return this.interp.enter(this.interp.frame, () => this.send(method, args));
  }

  /** Whether a call would reach a method written in Tcl. */
  hasScriptMethod(name: string): boolean {
    return this.findMethod(name)?.body instanceof Procedure;
  }

  findMethod(name: string): Method | undefined {
    const body = this.procs?.get(name);
    return body === undefined ? this.cls.instanceMethod(name) : { body, owner: undefined };
  }

  invoke(args: Value[]): Value {
    if (args.length === 0) throw wrongArgs(`${this.name} message ?args...?`);
    return this.send(toText(args[0]), args.slice(1));
  }

  /** Like `call`, for the interpreter: the result may be a jump. */
  send(name: string, args: Value[]): Value {
    const method = this.findMethod(name);
    if (method !== undefined) return this.apply(method, name, args);
    return this.apply(this.findMethod("unknown")!, "unknown", [name, ...args]);
  }

  apply({ body, owner }: Method, name: string, args: Value[]): Value {
    if (typeof body !== "function") return body.invoke(args, name, { self: this, owner });
    if (this.payload === undefined && owner?.needsPayload) throw this.uninitialised();
    return body(this.payload, args, this) ?? "";
  }

  /** An instance variable or element, or undefined if it is not set. */
  get(fullName: string): Value | undefined {
    const bound = this.plainBinding(fullName);
    if (bound !== undefined) return bound.get(this.payload, this);
    const [name, key] = splitName(fullName);
    return this.findVariable(name)?.find(name, key);
  }

  set(fullName: string, value: Value): void {
    const bound = this.plainBinding(fullName);
    if (bound !== undefined) return bound.set(this.payload, value, this);
    const [name, key] = splitName(fullName);
    this.variable(name).write(name, key, value);
  }

  /** The variable itself, for a link or a trace. It is made if it is missing. */
  variable(name: string): Variable {
    let variable = (this.variables ??= new Map()).get(name);
    if (variable === undefined) this.variables.set(name, (variable = this.makeVariable(name)));
    return variable;
  }

  findVariable(name: string): Variable | undefined {
    return this.variables?.get(name) ?? (this.isPredefined(name) ? this.variable(name) : undefined);
  }

  variableNames(): string[] {
    const names = new Set([...this.predefinedNames(), ...(this.variables?.keys() ?? [])]);
    return [...names].filter((name) => this.variables?.get(name)?.exists ?? true);
  }

  methodNames(): string[] {
    return [...(this.procs?.keys() ?? []), ...this.cls.heritage.flatMap((cls) => cls.ownMethodNames())];
  }

  protected makeVariable(name: string): Variable {
    const variable = new Variable();
    if (!this.isPredefined(name)) return variable;
    const bound = this.cls.boundVariable(name)!;
    variable.bind({ get: () => bound.get(this.payload, this), set: (value) => bound.set(this.payload, value, this) });
    return variable;
  }

  protected isPredefined(name: string): boolean {
    return this.payload !== undefined && this.cls.boundVariable(name) !== undefined;
  }

  protected predefinedNames(): string[] {
    return this.payload === undefined ? [] : this.cls.heritage.flatMap((cls) => Object.keys(cls.native?.bound ?? {}));
  }

  /** A bound variable that nothing links to or traces needs no `Variable`. */
  private plainBinding(name: string): BoundVariable<unknown> | undefined {
    return this.payload === undefined || this.variables?.has(name) ? undefined : this.cls.boundVariable(name);
  }

  private uninitialised(): TclError {
    return new TclError(`${this.name} is not yet a working ${this.cls.name}`, {
      hint: `its init must first call "$self next"`,
    });
  }
}

/** What follows from a class's ancestors and their methods. It is dropped whenever one of them changes. */
class Lookups {
  readonly methods = new Map<string, Method | null>();
  readonly bound = new Map<string, BoundVariable<unknown> | null>();
  readonly hasScriptedInit: boolean;
  readonly natives: readonly NativeClass[];

  constructor(readonly heritage: readonly TclClass[]) {
    this.hasScriptedInit = heritage.some((cls) => cls.instprocs?.has("init"));
    this.natives = heritage.flatMap((cls) => cls.native ?? []);
  }
}

export class TclClass extends TclObject {
  superclasses: readonly TclClass[] = [];
  readonly subclasses: TclClass[] = [];
  instprocs: Map<string, Procedure> | undefined = undefined;
  private lookups: Lookups | undefined = undefined;

  constructor(
    readonly home: Interp,
    name: string,
    metaclass: TclClass,
    readonly native?: NativeClass,
  ) {
    super(name, metaclass);
  }

  /** This class and its ancestors, in the order in which methods are looked for. */
  get heritage(): readonly TclClass[] {
    return this.known.heritage;
  }

  /** The built-in ones among `heritage`. */
  get natives(): readonly NativeClass[] {
    return this.known.natives;
  }

  /** Whether a script has written an `init` for this class or an ancestor. */
  get hasScriptedInit(): boolean {
    return this.known.hasScriptedInit;
  }

  get needsPayload(): boolean {
    return this.natives.some((native) => native.create !== undefined);
  }

  /** True for the class itself too. */
  inheritsFrom(ancestor: TclClass | string): boolean {
    return typeof ancestor === "string"
      ? this.heritage.some((cls) => cls.name === ancestor)
      : this.heritage.includes(ancestor);
  }

  setSuperclasses(superclasses: readonly TclClass[]): void {
    for (const { subclasses } of this.superclasses) subclasses.splice(subclasses.indexOf(this), 1);
    this.superclasses = superclasses;
    for (const { subclasses } of superclasses) subclasses.push(this);
    this.changed();
  }

  /** To be called after `instprocs` is edited. */
  changed(): void {
    if (this.lookups === undefined) return;
    this.lookups = undefined;
    for (const subclass of this.subclasses) subclass.changed();
  }

  /** The method that instances get. */
  instanceMethod(name: string): Method | undefined {
    const { methods } = this.known;
    let method = methods.get(name);
    if (method === undefined) methods.set(name, (method = this.methodAfter(undefined, name) ?? null));
    return method ?? undefined;
  }

  /** The method that `next` reaches from a script's method in `owner`. That may be the built-in one it replaced. */
  methodAfter(owner: TclClass | undefined, name: string): Method | undefined {
    const { heritage } = this;
    for (let index = owner ? Math.max(heritage.indexOf(owner), 0) : 0; index < heritage.length; index++) {
      const cls = heritage[index];
      const body = (cls === owner ? undefined : cls.instprocs?.get(name)) ?? entry(cls.native?.methods, name);
      if (body !== undefined) return { body, owner: cls };
    }
    return undefined;
  }

  /** The built-in method, whatever a script has put over it. */
  nativeMethod(name: string): Method | undefined {
    const owner = this.heritage.find((cls) => entry(cls.native?.methods, name));
    return owner && { body: owner.native!.methods![name], owner };
  }

  ownMethodNames(): string[] {
    return [...new Set([...(this.instprocs?.keys() ?? []), ...Object.keys(this.native?.methods ?? {})])];
  }

  boundVariable(name: string): BoundVariable<unknown> | undefined {
    const { bound, natives } = this.known;
    let variable = bound.get(name);
    if (variable === undefined) {
      variable = natives.map((native) => entry(native.bound, name)).find(Boolean) ?? null;
      bound.set(name, variable);
    }
    return variable ?? undefined;
  }

  /** The class variable of the nearest class that has one: what a new instance starts with. */
  inheritedDefault(name: string): Value | undefined {
    for (const cls of this.heritage) {
      const value = cls.get(name);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  override get(name: string): Value | undefined {
    return (this.variables?.has(name) ? undefined : entry(this.native?.defaults, name)) ?? super.get(name);
  }

  override findMethod(name: string): Method | undefined {
    if (this.procs?.has(name)) return super.findMethod(name);
    for (const native of this.natives) {
      const method = entry(native.classMethods, name);
      if (method) return { body: (_, args) => method(args, this), owner: undefined };
    }
    return super.findMethod(name);
  }

  protected override makeVariable(name: string): Variable {
    const variable = new Variable(entry(this.native?.defaults, name));
    const { hooks, objects } = this.home;
    variable.addTrace({
      accesses: ["write"],
      fire: (_, key) => {
        if (key === undefined && hooks.classVariableSet) {
          variable.value = hooks.classVariableSet(this, name, variable.value!);
        }
        objects.classVariableVersion++;
      },
    });
    return variable;
  }

  protected override isPredefined(name: string): boolean {
    return entry(this.native?.defaults, name) !== undefined;
  }

  protected override predefinedNames(): string[] {
    return Object.keys(this.native?.defaults ?? {});
  }

  private get known(): Lookups {
    return (this.lookups ??= new Lookups(this.linearise()));
  }

  /** Each class comes before its superclasses, and those keep their order. */
  private linearise(): TclClass[] {
    const all = [this, ...this.superclasses.flatMap((cls) => cls.heritage)];
    return all.filter((cls, index) => all.lastIndexOf(cls) === index);
  }
}
