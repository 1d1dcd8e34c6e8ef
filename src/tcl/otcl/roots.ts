/** The classes at the top of every hierarchy. */
import { checkArgs, TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { Procedure } from "../procedure.js";
import { toList } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import { splitName, Variable } from "../variable.js";
import { CONVENIENCES } from "./conveniences.js";
import { classInfo, objectInfo } from "./info.js";
import type { NativeClass } from "./native.js";
import type { TclClass } from "./class.js";
import type { TclObject } from "./object.js";

/** An empty parameter list with an empty body removes the method. */
function defineMethod(interp: Interp, methods: Map<string, Procedure>, [name, parameters, body]: Value[]): void {
  if (toText(parameters) === "" && toText(body) === "") methods.delete(toText(name));
  else methods.set(toText(name), new Procedure(interp, interp.root, parameters, body, true));
}

function missingVariable(self: TclObject, fullName: string): TclError {
  const [name, key] = splitName(fullName);
  const error = (self.findVariable(name) ?? new Variable()).absence("read", name, key);
  error.details = { word: name, known: () => self.variableNames() };
  return error;
}

function setVariable(self: TclObject, args: Value[]): Value {
  const name = toText(args[0]);
  if (args.length > 1) {
    self.set(name, args[1]);
    return args[1];
  }
  const value = self.get(name);
  if (value === undefined) throw missingVariable(self, name);
  return value;
}

function linkVariables(_: unknown, args: Value[], self: TclObject): void {
  for (const arg of args) {
    const text = toText(arg);
    const [fullName, alias] = text.includes(" ") ? toList(arg).map(toText) : [text];
    const [name, key] = splitName(fullName);
    const variable = self.variable(name);
    self.interp.frame.link(alias ?? name, alias && key !== undefined ? variable.sharedElement(name, key) : variable);
  }
}

/** The arguments of `init` are pairs of `-method value`. */
function sendOptions(_: unknown, args: Value[], self: TclObject): void {
  if (args.length % 2 === 1) throw new TclError("uneven number of args");
  for (let at = 0; at < args.length; at += 2) self.send(toText(args[at]).replace(/^-/, ""), [args[at + 1]]);
}

function callNext(_: unknown, args: Value[], self: TclObject): Value {
  const { methodCall, name } = self.interp.frame;
  if (methodCall === undefined) throw new TclError("no executing proc");
  const method = self.cls.methodAfter(methodCall.owner, toText(name));
  return method ? self.apply(method, toText(name), args) : "";
}

function refuseMethod(_: unknown, [method = "", ...args]: Value[], self: TclObject): Value {
  const name = toText(method);
  const result = self.interp.hooks.unknownMethod?.(self, name, args);
  if (result !== undefined) return result;
  const subject = self.payload === undefined ? self.name : `${self.name} (${self.cls.name})`;
  throw new TclError(`${subject}: unable to dispatch method ${name}`, { word: name, known: () => self.methodNames() });
}

/** Runs one of Tcl's variable commands where the object's variable is in sight. */
function withVariable(self: TclObject, fullName: Value, command: string, args: Value[]): Value {
  const { interp } = self;
  const [name] = splitName(toText(fullName));
  const frame = interp.frame.scratch();
  frame.link(name, self.variable(name));
  return interp.enter(frame, () => interp.dispatch(command, args));
}

export const OBJECT: NativeClass = {
  name: "Object",
  methods: {
    ...CONVENIENCES,
    init: sendOptions,
    instvar: linkVariables,
    next: callNext,
    unknown: refuseMethod,
    info: (_, args, self) => objectInfo(self, args),
    destroy: (_, _args, self) => self.interp.objects.remove(self),
    set(_, args, self) {
      checkArgs(args, 1, 2, `${self.name} set var ?value?`);
      return setVariable(self, args);
    },
    unset(_, args, self) {
      for (const name of args) withVariable(self, name, "unset", [name]);
    },
    array(_, args, self) {
      checkArgs(args, 2, Infinity, `${self.name} array opt ary ?args?`);
      return withVariable(self, args[1], "array", args);
    },
    proc(_, args, self) {
      checkArgs(args, 3, 3, `${self.name} proc name args body`);
      defineMethod(self.interp, (self.procs ??= new Map()), args);
      self.interp.hooks.methodDefined?.(toText(args[0]));
    },
    class(_, args, self) {
      checkArgs(args, 1, 1, `${self.name} class class`);
      self.cls = self.interp.objects.getClass(args[0]);
    },
  },
};

function createInstance(_: unknown, args: Value[], self: TclObject): Value {
  checkArgs(args, 1, Infinity, `${self.name} create <obj> ?args?`);
  const { objects } = self.interp;
  const name = toText(args[0]).replace(/^::/, "");
  // Scripts declare classes that exist already, to add methods to them.
  if (self === objects.metaclass) objects.load(name, true);
  const existing = self === objects.metaclass ? objects.findClass(name) : undefined;
  const object = existing?.native ? existing : objects.allocate(self as TclClass, name);
  object.send("init", args.slice(1));
  return object;
}

function setSuperclasses(_: unknown, args: Value[], self: TclObject): void {
  checkArgs(args, 1, 1, `${self.name} superclass superclasses`);
  const cls = self as TclClass;
  const superclasses = toList(args[0]).map((name) => cls.interp.objects.getClass(name));
  if (superclasses.some((superclass) => superclass.inheritsFrom(cls))) throw new TclError("cycle in the superclasses");
  cls.setSuperclasses(superclasses.length > 0 ? superclasses : [cls.interp.objects.rootClass]);
  cls.interp.objects.classVariableVersion++;
}

export const CLASS: NativeClass = {
  name: "Class",
  methods: {
    create: createInstance,
    superclass: setSuperclasses,
    info: (_, args, self) => classInfo(self as TclClass, args),
    alloc(_, args, self) {
      checkArgs(args, 1, Infinity, `${self.name} alloc <obj> ?args?`);
      return self.interp.objects.allocate(self as TclClass, toText(args[0]));
    },
    instproc(_, args, self) {
      checkArgs(args, 3, 3, `${self.name} instproc name args body`);
      const cls = self as TclClass;
      defineMethod(cls.interp, (cls.instprocs ??= new Map()), args);
      cls.changed();
      cls.interp.hooks.methodDefined?.(toText(args[0]));
    },
    unknown(_, args, self) {
      self.interp.hooks.implicitCreate?.(self as TclClass, toText(args[0] ?? ""), args.slice(1));
      return self.send("create", args);
    },
  },
};

function initNative(_: unknown, args: Value[], self: TclObject): void {
  const { heritage, natives } = self.cls;
  self.payload ??= natives.find((native) => native.create !== undefined)?.create!(self, args);
  for (let index = heritage.length - 1; index >= 0; index--) {
    const cls = heritage[index];
    if (!cls.instprocs?.has("init")) cls.native?.init?.(self.payload, args, self);
  }
}

export const ROOT_CLASS_METHODS: NativeClass["classMethods"] = {
  getid: (_, self) => self.interp.objects.takeHandle(),
  "is-class"(args, self) {
    checkArgs(args, 1, 1, `${self.name} is-class class`);
    self.interp.objects.load(args[0]);
    const heritage = self.interp.objects.findClass(toText(args[0]))?.natives ?? [];
    return Number(heritage.includes(SPLIT_OBJECT));
  },
};

/** The root of the built-in classes. */
export const SPLIT_OBJECT: NativeClass = {
  name: "SplitObject",
  superclass: "Object",
  classMethods: ROOT_CLASS_METHODS,
  methods: {
    init: initNative,
    destroy(payload, _args, self) {
      if (payload !== undefined) for (const native of self.cls.natives) native.destroy?.(payload, self);
      self.interp.objects.remove(self);
    },
    // Words after the value are ignored: scripts put comments there.
    set(payload, args, self) {
      checkArgs(args, 1, Infinity, `${self.name} set var ?value?`);
      const result = setVariable(self, args);
      const name = toText(args[0]);
      if (args.length > 1 && payload !== undefined && !self.cls.boundVariable(name)) {
        self.cls.natives.find((native) => native.unboundSet !== undefined)?.unboundSet!(payload, name, self);
      }
      return result;
    },
    cmd(payload, args, self) {
      const name = toText(args[0] ?? "");
      const method = self.cls.nativeMethod(name);
      return method ? self.apply(method, name, args.slice(1)) : refuseMethod(payload, args, self);
    },
    "init-instvar"(_, args, self) {
      checkArgs(args, 1, 1, `${self.name} init-instvar var`);
      const value = self.cls.inheritedDefault(toText(args[0]));
      if (value !== undefined) self.set(toText(args[0]), value);
    },
  },
};
