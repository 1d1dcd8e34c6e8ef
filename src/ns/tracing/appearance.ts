import { onlyWord } from "../tables/arguments.js";
import type { Method } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";

/** A node or a link, which nam draws. */
export interface Drawn extends NsObject {
  /** By ns-2's names: COLOR, SHAPE, DLABEL, ORIENTATION and so on. */
  attributes: Record<string, string> | undefined;
  /** The start of its nam lines, such as `n -t 0.5 -s 3`. */
  namPrefix(time: string): string;
}

export function setAttribute(object: Drawn, name: string, value: string): void {
  (object.attributes ??= {})[name] = value;
}

/** nam is told the old text beside the new, so that it can play backwards. */
function textSetter(method: string, attribute: string, flag: string): Method<Drawn> {
  return (object, args) => {
    const text = onlyWord(args, `${method} text`);
    const { traces } = object.context;
    const change = `-${flag} "${text}" -${flag.toUpperCase()} "${object.attributes?.[attribute] ?? ""}"`;
    traces.nam?.writeLine(`${object.namPrefix(traces.nowText)} -S ${attribute} ${change}`);
    setAttribute(object, attribute, text);
    return `"${text}"`;
  };
}

export const APPEARANCE_METHODS: Readonly<Record<string, Method<Drawn>>> = {
  label: textSetter("label", "DLABEL", "l"),
  "label-color": textSetter("label-color", "DCOLOR", "e"),
  "label-at": textSetter("label-at", "DIRECTION", "p"),
  "get-attribute": (object, args) => object.attributes?.[onlyWord(args, "get-attribute name")],
  "get-color": (object) => colourOf(object),
  "change-color": (object, args) => object.call("color", ...args),
};

export function colourOf(object: Drawn): string {
  return object.attributes?.COLOR ?? "black";
}
