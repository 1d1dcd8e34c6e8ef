/** The small helpers that ns-2 gives every object. */
import { checkArgs } from "../errors.js";
import { asList, list, toList } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import type { NativeMethod } from "./native.js";
import type { TclObject } from "./object.js";

/** Copies the class variables to the object, calls each `-method value` that it has, and returns the other words. */
function initVariables(_: unknown, args: Value[], self: TclObject): Value {
  for (const cls of self.cls.heritage.filter((each) => !each.native)) {
    for (const name of cls.variableNames()) {
      const value = cls.get(name);
      if (value !== undefined) self.set(name, value);
    }
  }
  const others: Value[] = [];
  for (let at = 0; at < args.length; at += 2) {
    const [option, value = ""] = args.slice(at, at + 2);
    const method = /^-([a-zA-Z].*)/.exec(toText(option))?.[1];
    if (method !== undefined && at + 1 < args.length && self.findMethod(method)) self.call(method, [value]);
    else others.push(option, value);
  }
  return list(others);
}

function editingList(method: string, edit: (items: Value, element: Value) => Value): NativeMethod<unknown> {
  return (_, args, self) => {
    checkArgs(args, 2, 2, `${self.name} ${method} listVar elem`);
    const name = toText(args[0]);
    self.set(name, edit(self.get(name) ?? "", args[1]));
    return self.get(name);
  };
}

export const CONVENIENCES: Readonly<Record<string, NativeMethod<unknown>>> = {
  "init-vars": initVariables,
  "add-to-list": editingList("add-to-list", (items, element) => asList(items).appended([element])),
  "remove-from-list": editingList("remove-from-list", (value, element) => {
    const items = toList(value);
    const at = items.findIndex((item) => toText(item) === toText(element));
    return at < 0 ? value : list(items.toSpliced(at, 1));
  }),
  public: (_, args, self) => self.send("instproc", args),
  private: (_, args, self) => self.send("instproc", args),
  "proc.public": (_, args, self) => self.send("proc", args),
  "proc.private": (_, args, self) => self.send("proc", args),
};
