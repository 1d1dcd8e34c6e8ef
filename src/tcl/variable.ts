import { TclError } from "./errors.js";
import { checkElementCount } from "./limits.js";
import type { Value } from "./values/value.js";

export type Access = "read" | "write" | "unset" | "array";

export interface VariableTrace {
  readonly accesses: readonly Access[];
  /** The script's command, for `trace info`. */
  readonly command?: string;
  fire(name: string, key: string | undefined, access: Access): void;
}

/** Storage outside the interpreter, such as a field of an agent. */
interface Binding {
  get(): Value;
  set(value: Value): void;
}

class Watch {
  binding: Binding | undefined = undefined;
  traces: readonly VariableTrace[] = [];
  isFiring = false;
}

const VERBS = { read: "read", write: "set", unset: "unset", array: "trace array" } as const;

export function variableError(access: Access, name: string, key: string | undefined, reason: string): TclError {
  const fullName = key === undefined ? name : `${name}(${key})`;
  return new TclError(`can't ${VERBS[access]} "${fullName}": ${reason}`, { word: name });
}

/** `a(b)` as its name and key. */
export function splitName(fullName: string): [name: string, key: string | undefined] {
  const open = fullName.endsWith(")") ? fullName.indexOf("(") : -1;
  return open < 0 ? [fullName, undefined] : [fullName.slice(0, open), fullName.slice(open + 1, -1)];
}

/**
 * A scalar, an array or an element. `upvar` and its kin put one such object into several frames, so it has no name of
 * its own: callers pass the name that the script used.
 */
export class Variable {
  value: Value | undefined;
  elements: Map<string, Variable> | undefined = undefined;
  /** While this is undefined, `value` may be read and written directly. */
  watch: Watch | undefined = undefined;
  /** Another name refers to it, so it must outlive `unset`. */
  isShared = false;
  /** Some elements are linked or traced, and so may be kept without a value. */
  hasSharedElements = false;

  constructor(value?: Value) {
    this.value = value;
  }

  get exists(): boolean {
    return this.value !== undefined || this.elements !== undefined || this.watch?.binding !== undefined;
  }

  get traces(): readonly VariableTrace[] {
    return this.watch?.traces ?? [];
  }

  /** The newest trace fires first. */
  addTrace(trace: VariableTrace): void {
    (this.watch ??= new Watch()).traces = [trace, ...this.traces];
  }

  removeTrace(trace: VariableTrace | undefined): void {
    if (this.watch) this.watch.traces = this.traces.filter((each) => each !== trace);
  }

  bind(binding: Binding): void {
    (this.watch ??= new Watch()).binding = binding;
  }

  /** The scalar's or the element's value, or undefined if there is none. */
  find(name: string, key?: string): Value | undefined {
    if (this.watch !== undefined) this.fire("read", name, key);
    if (key === undefined) return this.current();
    const element = this.elements?.get(key);
    if (element?.watch !== undefined) element.fire("read", name, key);
    return element?.current();
  }

  /** Why `find` found nothing. */
  absence(access: Access, name: string, key: string | undefined): TclError {
    let reason = "no such variable";
    if (this.elements) reason = key === undefined ? "variable is array" : "no such element in array";
    else if (this.exists) reason = "variable isn't array";
    return variableError(access, name, key, reason);
  }

  write(name: string, key: string | undefined, value: Value): Value {
    const target = key === undefined ? this : this.element(name, key);
    if (target.elements !== undefined) throw variableError("write", name, key, "variable is array");
    const binding = target.watch?.binding;
    if (binding) binding.set(value);
    else target.value = value;
    if (this.watch === undefined && target.watch === undefined) return value;
    this.fire("write", name, key);
    if (target !== this) target.fire("write", name, key);
    return binding ? value : (target.value ?? "");
  }

  /** The element, for a link or a trace. It is made, without a value, if it is missing. */
  sharedElement(name: string, key: string): Variable {
    this.hasSharedElements = true;
    return this.element(name, key);
  }

  private element(name: string, key: string): Variable {
    const elements = this.elements ?? this.makeArray(name, key);
    let element = elements.get(key);
    if (element === undefined) {
      checkElementCount(elements.size + 1, "array");
      elements.set(key, (element = new Variable()));
    }
    return element;
  }

  makeArray(name: string, key?: string): Map<string, Variable> {
    if (!this.elements && this.exists) throw variableError("write", name, key, "variable isn't array");
    return (this.elements ??= new Map());
  }

  /** Returns whether there was anything to unset. */
  unset(name: string, key?: string): boolean {
    const target = key === undefined ? this : this.elements?.get(key);
    if (!target?.exists) return false;
    target.value = target.elements = undefined;
    if (key !== undefined) {
      if (!target.isShared) this.elements!.delete(key);
      this.fire("unset", name, key);
    }
    const traces = target.traces;
    if (!target.watch?.binding) target.watch = undefined;
    for (const trace of traces) if (trace.accesses.includes("unset")) trace.fire(name, key, "unset");
    return true;
  }

  fire(access: Access, name: string, key: string | undefined): void {
    const watch = this.watch;
    if (watch === undefined || watch.isFiring) return;
    watch.isFiring = true;
    try {
      for (const trace of watch.traces) if (trace.accesses.includes(access)) trace.fire(name, key, access);
    } finally {
      watch.isFiring = false;
    }
  }

  private current(): Value | undefined {
    return this.watch?.binding ? this.watch.binding.get() : this.value;
  }
}
