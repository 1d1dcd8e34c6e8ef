import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { readLeniently } from "../leniency.js";
import type { NsObject } from "./ns-object.js";
import { shownAs, type Variable } from "./variables.js";

function isWhole({ kind }: Variable<NsObject>): boolean {
  return kind === "int" || kind === "bool";
}

function totalOf(object: NsObject, variable: Variable<NsObject>): number {
  const total = variable.get?.(object) ?? 0;
  return isWhole(variable) ? Math.round(total) : total;
}

function numberOf(object: NsObject, name: string, variable: Variable<NsObject>): number {
  const kept = object.kept?.[name];
  if (variable.isCounter) return totalOf(object, variable) + (kept ?? 0);
  return variable.get ? variable.get(object) : (kept ?? object.settings.number(name));
}

export function readVariable(object: NsObject, name: string, variable: Variable<NsObject>): Value {
  return shownAs(variable.kind, numberOf(object, name, variable));
}

export function warnUnmodelled(context: NsContext, className: string, name: string, value: Value): void {
  context.warn(
    `the effect of ${className}'s ${name} is not modelled, so ${toText(value)} is ignored`,
    `unmodelled ${name}`,
  );
}

export function writeVariable(object: NsObject, name: string, variable: Variable<NsObject>, text: Value): void {
  const { context } = object;
  const value = readLeniently(context, variable.kind, text, name);
  if (variable.isCounter) {
    (object.kept ??= {})[name] = value - totalOf(object, variable);
  } else if (variable.set) {
    variable.set(object, value, text);
  } else if (variable.effect !== "modelled" || variable.get) {
    const isNew = value !== numberOf(object, name, variable);
    if (isNew && variable.effect !== "inert") warnUnmodelled(context, object.className, name, text);
    (object.kept ??= {})[name] = value;
  } else {
    const settings = object.settings.with(name, value);
    if (settings === object.settings) return;
    object.settings = settings;
    object.settingChanged(name);
  }
}
