import type { Command } from "./command.js";
import { TclError, wrongArgs } from "./errors.js";
import { Frame, Layout, type Code } from "./frame.js";
import type { Interp } from "./interp.js";
import { Jump, leaveProcedure } from "./jump.js";
import type { Namespace } from "./namespace.js";
import type { MethodCall } from "./otcl/object.js";
import { list, toList } from "./values/list.js";
import { toText, type Value } from "./values/value.js";
import { Variable } from "./variable.js";

interface Parameter {
  readonly name: string;
  readonly fallback: Value | undefined;
}

function parseParameter(specifier: Value): Parameter {
  const fields = toList(specifier);
  if (fields.length > 2) throw new TclError(`too many fields in argument specifier "${toText(specifier)}"`);
  const name = toText(fields[0] ?? "");
  if (name === "") throw new TclError("argument with no name");
  if (/\(.*\)$/.test(name)) throw new TclError(`formal parameter "${name}" is an array element`);
  return { name, fallback: fields[1] };
}

/** A procedure, a method or a lambda written in Tcl. */
export class Procedure implements Command {
  readonly parameters: readonly Parameter[];
  private readonly layout = new Layout();
  private readonly parameterSlots: number[];
  private readonly fixedCount: number;
  private code: Code | undefined = undefined;

  constructor(
    private readonly interp: Interp,
    public namespace: Namespace,
    parameters: Value,
    readonly body: Value,
    isMethod = false,
  ) {
    if (isMethod) for (const name of ["self", "proc", "class"]) this.layout.slotOf(name);
    this.parameters = toList(parameters).map(parseParameter);
    this.parameterSlots = this.parameters.map(({ name }) => this.layout.slotOf(name));
    this.fixedCount = this.parameters.length - (this.parameters.at(-1)?.name === "args" ? 1 : 0);
  }

  invoke(args: Value[], name: Value, call?: MethodCall): Value {
    const { interp } = this;
    const { frame: caller, currentSite: site, depth } = interp;
    const frame = new Frame(this.namespace, this.layout, this.bind(args, name, call), caller, name, args, call);
    frame.callSite = site;
    let result: Value;
    interp.descend();
    interp.frame = frame;
    try {
      result = (this.code ??= interp.compiler.script(this.body))(frame);
    } catch (thrown) {
      if (!(thrown instanceof Jump)) throw interp.traced(thrown, describe(name, call), site);
      result = thrown;
    } finally {
      interp.frame = caller;
      interp.depth = depth;
    }
    if (result instanceof Jump) result = leaveProcedure(result);
    interp.currentSite = site;
    return result;
  }

  /** What `info default` does: stores the parameter's default in a variable, and tells whether it has one. */
  reportDefault(name: string, parameterName: string, frame: Frame, variable: string): number {
    const parameter = this.parameters.find((each) => each.name === parameterName);
    if (!parameter) throw new TclError(`procedure "${name}" doesn't have an argument "${parameterName}"`);
    frame.set(variable, parameter.fallback ?? "");
    return Number(parameter.fallback !== undefined);
  }

  private bind(args: Value[], name: Value, call: MethodCall | undefined): (Variable | undefined)[] {
    const { parameters, parameterSlots, fixedCount } = this;
    const slots = new Array<Variable | undefined>(this.layout.size);
    if (call !== undefined) {
      slots[0] = new Variable(call.self);
      slots[1] = new Variable(name);
      slots[2] = new Variable(call.owner ?? "");
    }
    for (let index = 0; index < fixedCount; index++) {
      const value = index < args.length ? args[index] : parameters[index].fallback;
      if (value === undefined) throw this.misuse(name, call);
      slots[parameterSlots[index]] = new Variable(value);
    }
    if (fixedCount < parameters.length) slots[parameterSlots[fixedCount]] = new Variable(list(args.slice(fixedCount)));
    else if (args.length > fixedCount) throw this.misuse(name, call);
    return slots;
  }

  private misuse(name: Value, call: MethodCall | undefined): TclError {
    const words = this.parameters.map((parameter, index) => {
      if (index === this.fixedCount) return "?arg ...?";
      return parameter.fallback === undefined ? parameter.name : `?${parameter.name}?`;
    });
    return wrongArgs([...(call ? [call.self.name] : []), toText(name), ...words].join(" "));
  }
}

function describe(name: Value, call: MethodCall | undefined): string {
  return call ? `method ${toText(name)} of ${(call.owner ?? call.self).name}` : `proc ${toText(name)}`;
}
