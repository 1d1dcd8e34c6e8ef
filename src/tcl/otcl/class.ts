import type { Interp } from "../interp.js";
import type { Procedure } from "../procedure.js";
import type { Value } from "../values/value.js";
import { Variable } from "../variable.js";
import type { BoundVariable, NativeClass } from "./native.js";
import { TclObject, type Method } from "./object.js";

function entry<T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return table !== undefined && Object.hasOwn(table, name) ? table[name] : undefined;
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
