/** The `info` method of objects and classes. */
import { checkArgs, TclError } from "../errors.js";
import type { Procedure } from "../procedure.js";
import { matching } from "../values/glob.js";
import { list } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import type { TclClass } from "./class.js";
import type { TclObject } from "./object.js";

function namesOf(objects: readonly TclObject[], pattern: Value | undefined): Value {
  const names = objects.map(({ name }) => name);
  return list(matching(names, pattern));
}

function describeMethod(self: TclObject, methods: Map<string, Procedure> | undefined, args: Value[]): Value {
  const [option, name = "", parameter = "", variable = ""] = args.map(toText);
  const builtIn = (): Procedure | undefined =>
    option.startsWith("inst")
      ? self.interp.hooks.describeBuiltIn?.(self as TclClass, name, option === "instbody")
      : undefined;
  const method = methods?.get(name) ?? builtIn();
  if (!method) throw new TclError(`expected a tcl method name but got ${name}`, { word: name });
  if (option.endsWith("body")) return method.body;
  if (option.endsWith("args")) return list(method.parameters.map((each) => each.name));
  return method.reportDefault(name, parameter, self.interp.frame, variable);
}

export function objectInfo(self: TclObject, args: Value[]): Value {
  checkArgs(args, 1, 4, `${self.name} info <opt> ?args?`);
  const option = toText(args[0]);
  switch (option) {
    case "class":
      return args.length === 1 ? self.cls : Number(self.isA(self.interp.objects.getClass(args[1])));
    case "vars":
      return list(matching(self.variableNames(), args[1]));
    case "procs":
    case "commands":
      return list(matching(self.procs?.keys() ?? [], args[1]));
    case "args":
    case "body":
    case "default":
      return describeMethod(self, self.procs, args);
    default:
      throw new TclError(`expected an info option but got ${option}`, { word: option });
  }
}

export function classInfo(self: TclClass, args: Value[]): Value {
  const { objects } = self.interp;
  switch (toText(args[0] ?? "")) {
    case "superclass":
      return args.length === 1 ? list(self.superclasses) : Number(self.inheritsFrom(objects.getClass(args[1])));
    case "subclass":
      return args.length === 1 ? list([...self.subclasses]) : Number(objects.getClass(args[1]).inheritsFrom(self));
    case "heritage":
      return namesOf(self.heritage.slice(1), args[1]);
    case "instances": {
      self.interp.hooks.listingInstances?.();
      const instances = objects.all().filter((object) => object.cls === self);
      return namesOf(instances, args[1]);
    }
    case "instprocs":
    case "instcommands":
      return list(matching(self.ownMethodNames(), args[1]));
    case "instargs":
    case "instbody":
    case "instdefault":
      return describeMethod(self, self.instprocs, args);
    default:
      return objectInfo(self, args);
  }
}
