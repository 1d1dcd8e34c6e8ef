import { SimulationError } from "../../network/errors.js";
import { type BoundVariable, type NativeClass, TclError, type TclObject, type Value } from "../../tcl/index.js";
import type { NsContext } from "../context.js";
import { readVariable, writeVariable } from "./binding.js";
import type { Catalogue } from "./catalogue.js";
import type { Command, Method, NsClass, Result } from "./ns-class.js";
import { NsObject } from "./ns-object.js";
import type { Variable } from "./variables.js";

/** A fault in the model becomes an error of the command that met it. */
export function asScriptError(error: unknown): unknown {
  return error instanceof SimulationError ? new TclError(error.message, { fatal: true }) : error;
}

function valueOf(result: Result): Value {
  return result instanceof NsObject ? result.handle : (result ?? "");
}

function nativeMethod<Subject>(
  method: (subject: Subject, args: Value[]) => Result,
): (subject: Subject, args: Value[]) => Value {
  return (subject, args) => {
    try {
      return valueOf(method(subject, args));
    } catch (error) {
      throw asScriptError(error);
    }
  };
}

export function nativeCommand(context: NsContext, command: Command): (args: Value[]) => Value {
  const native = nativeMethod(command);
  return (args) => native(context, args);
}

function mapValues<From, To>(
  table: Readonly<Record<string, From>> | undefined,
  convert: (entry: From, name: string) => To,
): Record<string, To> {
  const converted: Record<string, To> = {};
  for (const name in table) converted[name] = convert(table[name], name);
  return converted;
}

function boundVariable(variable: Variable<NsObject>, name: string): BoundVariable<NsObject> {
  const { aliasOf } = variable;
  if (aliasOf !== undefined) {
    return {
      get: (object) => object.context.objects.getVariable(object, aliasOf),
      set: (object, value) => object.setVariable(aliasOf, value),
    };
  }
  return {
    get: (object) => readVariable(object, name, variable),
    set(object, value) {
      try {
        writeVariable(object, name, variable, value);
      } catch (error) {
        throw asScriptError(error);
      }
    },
  };
}

/** A script may overwrite a field, and then reads back its own value. */
function boundField(read: (object: NsObject) => Result, write: Method<NsObject> | undefined): BoundVariable<NsObject> {
  const overwritten = new WeakMap<NsObject, Value>();
  return {
    get: (object) => overwritten.get(object) ?? valueOf(read(object)),
    set(object, value) {
      if (write) write(object, [value]);
      else overwritten.set(object, value);
    },
  };
}

function defaultsOf(table: NsClass): Record<string, Value> {
  const defaults: Record<string, Value> = {};
  const given = Object.assign(
    mapValues(table.variables, (variable) => variable.initial),
    table.defaults,
  );
  for (const name in given) if (given[name] !== undefined) defaults[name] = String(given[name]);
  return defaults;
}

/** Gives the object arrays that catch up with their lists whenever the script looks. */
export function mirrorArrays(table: NsClass, object: NsObject, self: TclObject): void {
  for (const [name, array] of Object.entries(table.arrays ?? {})) {
    const variable = self.variable(name);
    let copied = 0;
    variable.makeArray(name);
    variable.addTrace({
      accesses: ["read", "array"],
      fire() {
        for (const items = array.items(object); copied < items.length; copied++) {
          const item = items[copied];
          if (item) variable.write(name, array.keyOf(item), item.handle);
        }
      },
    });
  }
}

/** What every class does in the same way. */
export type Lifecycle = Pick<NativeClass<NsObject>, "create" | "init" | "destroy" | "unboundSet">;

/** A table as the interpreter wants it. Each part is converted at its first use, as most classes are never used. */
export class TableClass implements NativeClass<NsObject> {
  private made: { -readonly [Part in keyof NativeClass<NsObject>]?: NativeClass<NsObject>[Part] } = {};

  constructor(
    readonly name: string,
    readonly superclass: string | undefined,
    private readonly context: NsContext,
    private readonly catalogue: Catalogue,
  ) {}

  get methods(): NativeClass<NsObject>["methods"] {
    return (this.made.methods ??= mapValues(this.table.methods, (method: Method<NsObject>) => nativeMethod(method)));
  }

  get classMethods(): NativeClass<NsObject>["classMethods"] {
    return (this.made.classMethods ??= mapValues(this.table.classMethods, (run) => nativeCommand(this.context, run)));
  }

  get bound(): NativeClass<NsObject>["bound"] {
    const { table } = this;
    return (this.made.bound ??= {
      ...mapValues(table.fields, (read, name) => boundField(read, table.fieldWriters?.[name])),
      ...mapValues(table.variables, boundVariable),
    });
  }

  get defaults(): NativeClass<NsObject>["defaults"] {
    return (this.made.defaults ??= defaultsOf(this.table));
  }

  private get table(): NsClass {
    return this.catalogue.find(this.name) as NsClass;
  }
}
