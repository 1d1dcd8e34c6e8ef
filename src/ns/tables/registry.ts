import { type Interp, type TclClass, TclError, type TclObject, toText, type Value } from "../../tcl/index.js";
import { type NsContext, unsupported } from "../context.js";
import { readLeniently } from "../leniency.js";
import { warnUnmodelled } from "./binding.js";
import type { Catalogue, Variables } from "./catalogue.js";
import { asScriptError, type Lifecycle, mirrorArrays, TableClass } from "./native-class.js";
import { warnOfStray } from "./near-misses.js";
import type { NsClass } from "./ns-class.js";
import { type Birth, NsObject, type ObjectSpace } from "./ns-object.js";
import { Settings } from "./settings.js";
import { READERS } from "./variables.js";

/** What a class, built-in or scripted, takes from the tables of its ancestors. */
class Lineage {
  /** Nearest first. */
  readonly tables: readonly NsClass[];
  readonly variables: Variables;
  readonly maker: NsClass | undefined;
  /** The names that have been checked for a near miss. */
  readonly strays = new Set<string>();
  private readonly settingsByValues = new Map<string, Settings>();
  private settings: Settings | undefined;
  private settingsVersion = 0;

  constructor(
    readonly cls: TclClass,
    catalogue: Catalogue,
  ) {
    this.tables = cls.natives.flatMap((native) => catalogue.find(native.name) ?? []);
    this.variables = Object.assign(Object.create(null), ...this.tables.map((table) => table.variables).reverse());
    // A refused class has no table, and must not be made as its superclass.
    const isRefused = cls.natives.some((native) => native.create && !catalogue.find(native.name));
    this.maker = isRefused ? undefined : this.tables.find((table) => table.create !== undefined);
  }

  get defaults(): Settings {
    const version = this.cls.interp.objects.classVariableVersion;
    if (this.settings && this.settingsVersion === version) return this.settings;
    const values: Record<string, number> = {};
    for (const name in this.variables)
      values[name] = READERS[this.variables[name].kind](this.cls.inheritedDefault(name) ?? 0);
    const key = Object.values(values).join();
    this.settings = this.settingsByValues.get(key) ?? Settings.of(values);
    this.settingsByValues.set(key, this.settings);
    this.settingsVersion = version;
    return this.settings;
  }
}

/** Joins the class tables to the interpreter's objects. */
export class Registry implements ObjectSpace {
  private readonly lineages = new Map<string, Lineage>();

  constructor(
    private readonly interp: Interp,
    private readonly context: NsContext,
    private readonly catalogue: Catalogue,
  ) {
    const lifecycle: Lifecycle = {
      create: (self, args) => this.create(self, args),
      init: (_object, args, self) => sendOptions(self, args),
      destroy: (object) => object.destroy(),
      unboundSet: (_object, name, self) => this.checkStray(self.cls, name),
    };
    for (const [name, tables] of catalogue.tablesByName) {
      const { superclass } = tables[0];
      const native = new TableClass(name, superclass, context, catalogue);
      const cls = interp.objects.defineClass(superclass === undefined ? Object.assign(native, lifecycle) : native);
      for (const { classFields } of tables) {
        for (const field in classFields)
          cls.variable(field).bind({ get: () => classFields[field](context), set: () => {} });
      }
    }
  }

  make(className: string, args: Value[] = []): NsObject {
    const lineage = this.lineageOf(className);
    if (lineage.cls.hasScriptedInit || !lineage.maker?.create) {
      const { payload } = this.interp.objects.create(lineage.cls, args);
      if (!(payload instanceof NsObject)) throw new TclError(`${className} is not one of ns-2's classes`);
      return payload;
    }
    return lineage.maker.create(this.birthIn(lineage, this.interp.objects.nextHandle++), args);
  }

  birth(className: string, serial = this.interp.objects.nextHandle++): Birth {
    return this.birthIn(this.lineageOf(className), serial);
  }

  find(handle: Value): NsObject | undefined {
    const payload = this.interp.objects.find(handle)?.payload;
    return payload instanceof NsObject ? payload : undefined;
  }

  defaultsOf(className: string): Settings {
    return this.lineageOf(className).defaults;
  }

  classVariable(className: string, name: string): Value | undefined {
    return this.lineageOf(className).cls.inheritedDefault(name);
  }

  scriptVariable(object: NsObject, name: string): Value | undefined {
    return selfOf(object)?.get(name);
  }

  getVariable(object: NsObject, name: string): Value {
    const bound = this.lineageOf(object.className).cls.boundVariable(name);
    return bound ? bound.get(object, selfOf(object) as TclObject) : object.call("set", name);
  }

  setVariable(object: NsObject, name: string, value: Value): void {
    const bound = this.lineageOf(object.className).cls.boundVariable(name);
    if (bound) bound.set(object, value, selfOf(object) as TclObject);
    else object.call("set", name, value);
  }

  hasScriptMethod(object: NsObject, name: string): boolean {
    const self = selfOf(object);
    if (self) return self.hasScriptMethod(name);
    return typeof this.lineageOf(object.className).cls.instanceMethod(name)?.body === "object";
  }

  call(object: NsObject, name: string, args: Value[]): Value {
    return (object.handle as TclObject).call(name, args);
  }

  expose(object: NsObject): Value {
    const lineage = this.lineageOf(object.className);
    const self = this.interp.objects.adopt(lineage.cls, object, object.serial);
    object.tclObject = self;
    for (const table of lineage.tables) if (table.arrays) mirrorArrays(table, object, self);
    return self;
  }

  skipHandles(count: number): void {
    this.interp.objects.nextHandle += count;
  }

  /** Whether the class or an ancestor has such a variable, bound or not. */
  knows(cls: TclClass, name: string): boolean {
    return (
      name in this.lineageOf(cls.name).variables || cls.natives.some((native) => native.defaults?.[name] !== undefined)
    );
  }

  /** Warns of a class default that will not do what the script hopes. */
  checkClassDefault(cls: TclClass, name: string, value: Value): void {
    const lineage = this.lineageOf(cls.name);
    const variable = lineage.variables[name] as Variables[string] | undefined;
    if (!variable) return this.knows(cls, name) || !cls.native ? undefined : this.checkStray(cls, name, true);
    const number = readLeniently(this.context, variable.kind, value, name);
    if (variable.effect === "unmodelled" && number !== READERS[variable.kind](String(variable.initial ?? 0))) {
      warnUnmodelled(this.context, cls.name, name, value);
    }
  }

  private birthIn({ cls, defaults }: Lineage, serial: number): Birth {
    // The class's own name is one string for all its objects, which the caller's may not be.
    return { context: this.context, className: cls.name, settings: defaults, serial, self: undefined };
  }

  private checkStray(cls: TclClass, name: string, isOnClass = false): void {
    const { strays, variables, tables } = this.lineageOf(cls.name);
    if (strays.has(name) || !cls.native || !tables.some((table) => table.variables ?? table.methods)) return;
    strays.add(name);
    warnOfStray(this.context, {
      className: cls.name,
      name,
      variables: Object.keys(variables),
      isMethod:
        !isOnClass &&
        tables.some((table) => Object.hasOwn(table.methods ?? {}, name)) &&
        /-|^(?:label|color|shape)$/.test(name),
      // A default on a class may be meant for its subclasses.
      belongsElsewhere: !isOnClass && this.catalogue.hasVariable(name),
    });
  }

  private create(self: TclObject<NsObject>, args: Value[]): NsObject {
    const className = self.cls.name;
    const { maker, defaults, tables } = this.lineageOf(className);
    if (!maker?.create) throw unsupported(`making a ${className} with new`, className);
    const serial = Number(/^_o(\d+)$/.exec(self.name)?.[1] ?? 0);
    try {
      const object = maker.create({ context: this.context, className, settings: defaults, serial, self }, args);
      for (const table of tables) if (table.arrays) mirrorArrays(table, object, self);
      return object;
    } catch (error) {
      throw asScriptError(error);
    }
  }

  private lineageOf(className: string): Lineage {
    let lineage = this.lineages.get(className);
    if (!lineage?.cls.isAlive) {
      lineage = new Lineage(this.interp.objects.getClass(className), this.catalogue);
      this.lineages.set(className, lineage);
    }
    return lineage;
  }
}

function selfOf(object: NsObject): TclObject | undefined {
  return object.tclObject as TclObject | undefined;
}

/** `new Simulator -multicast on` calls the method `multicast`. */
function sendOptions(self: TclObject<NsObject>, args: Value[]): void {
  if (args.length === 0 || !/^-[a-zA-Z]/.test(toText(args[0]))) return;
  const plainInit = self.interp.objects.rootClass.nativeMethod("init");
  if (plainInit) self.apply(plainInit, "init", args);
}
