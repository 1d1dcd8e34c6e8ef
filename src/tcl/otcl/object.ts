import type { Command } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { Interp } from "../interp.js";
import { Procedure } from "../procedure.js";
import { toText, type Shaped, type Value } from "../values/value.js";
import { splitName, Variable } from "../variable.js";
import type { TclClass } from "./class.js";
import type { BoundVariable, NativeMethod } from "./native.js";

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

/** An OTcl object. It is also a value, whose text is its name, so passing it around needs no look-up. */
export class TclObject<P = unknown> implements Shaped, Command {
  /** What a built-in class keeps here. It is undefined until `init` has reached `SplitObject`. */
  payload!: P;
  isAlive = true;
  /** Methods of this object alone. */
  procs: Map<string, Procedure> | undefined = undefined;
  protected variables: Map<string, Variable> | undefined = undefined;

  constructor(
    /** A number stands for its handle, which saves a large network a million strings. */
    private readonly id: string | number,
    public cls: TclClass,
  ) {
    this.payload = undefined as P;
  }

  get name(): string {
    return typeof this.id === "string" ? this.id : `_o${this.id}`;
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
