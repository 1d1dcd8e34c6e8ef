import { choose, command, ensemble, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { regexFor } from "../regex/regex.js";
import { formatF } from "../values/float-text.js";
import { globMatches, matching } from "../values/glob.js";
import { bucketSizes, inHashOrder } from "../values/hash-order.js";
import { list, toList } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import { variableError, type Variable } from "../variable.js";

function arrayNamed(interp: Interp, name: Value): Variable | undefined {
  const variable = interp.frame.lookUp(toText(name));
  variable?.fire("array", toText(name), undefined);
  return variable?.elements ? variable : undefined;
}

function keysOf(array: Variable | undefined): string[] {
  const elements = array?.elements;
  return elements ? inHashOrder([...elements.keys()], String).filter((key) => elements.get(key)!.exists) : [];
}

/** The test that `-exact`, `-glob` or `-regexp` stands for. */
export function matcher(interp: Interp, mode: string, pattern: string, ignoresCase = false): (text: string) => boolean {
  if (mode === "-glob") return (text) => globMatches(pattern, text, ignoresCase);
  if (mode === "-exact")
    return (text) => (ignoresCase ? text.toLowerCase() === pattern.toLowerCase() : text === pattern);
  const regex = regexFor(interp, pattern, { ignoresCase });
  return (text) => regex.exec(text) !== undefined;
}

function names(args: Value[], interp: Interp): Value {
  const mode = args.length === 3 ? choose(args[1], ["-exact", "-glob", "-regexp"]) : "-glob";
  return list(
    keysOf(arrayNamed(interp, args[0])).filter(matcher(interp, mode, args.length > 1 ? toText(args.at(-1)!) : "*")),
  );
}

function size([name]: Value[], interp: Interp): number {
  const array = arrayNamed(interp, name);
  if (!array?.hasSharedElements) return array?.elements!.size ?? 0;
  return [...array.elements!.values()].filter((element) => element.exists).length;
}

function get([name, pattern]: Value[], interp: Interp): Value {
  const array = arrayNamed(interp, name);
  return list(matching(keysOf(array), pattern).flatMap((key) => [key, array!.find(toText(name), key) ?? ""]));
}

function set([nameWord, pairs]: Value[], { frame }: Interp): void {
  const name = toText(nameWord);
  const items = toList(pairs);
  if (items.length % 2 === 1) throw new TclError("list must have an even number of elements");
  if (name.endsWith(")") && name.includes("(")) throw variableError("write", name, undefined, "variable isn't array");
  const array = frame.variable(name);
  for (let at = 0; at < items.length; at += 2) array.write(name, toText(items[at]), items[at + 1]);
  array.makeArray(name);
}

function unset([name, pattern]: Value[], interp: Interp): void {
  const array = arrayNamed(interp, name);
  if (array === undefined) return;
  if (pattern === undefined) array.unset(toText(name));
  else if (!/[*?[\\]/.test(toText(pattern))) array.unset(toText(name), toText(pattern));
  else for (const key of matching(array.elements!.keys(), pattern)) array.unset(toText(name), key);
}

function requireArray(interp: Interp, name: Value): Variable {
  const array = arrayNamed(interp, name);
  if (!array) throw new TclError(`"${toText(name)}" isn't an array`);
  return array;
}

/** The keys still to come, last first, of each `array startsearch`. */
class Searches extends Map<string, string[]> {
  constructor() {
    super();
  }

  start(name: string, keys: string[]): string {
    let number = 1;
    while (this.has(`s-${number}-${name}`)) number++;
    this.set(`s-${number}-${name}`, keys.reverse());
    return `s-${number}-${name}`;
  }

  remaining(id: Value): string[] {
    const keys = this.get(toText(id));
    if (!keys) throw new TclError(`couldn't find search "${toText(id)}"`);
    return keys;
  }
}

function parray([nameWord, pattern]: Value[], interp: Interp): void {
  const name = toText(nameWord);
  const array = requireArray(interp, name);
  const keys = matching(keysOf(array), pattern).sort();
  const width = keys.reduce((widest, key) => Math.max(widest, key.length), 0) + name.length + 2;
  const stdout = interp.channels.get("stdout");
  for (const key of keys) stdout.write(`${`${name}(${key})`.padEnd(width)} = ${toText(array.find(name, key) ?? "")}\n`);
}

function statistics([name]: Value[], interp: Interp): string {
  const keys = keysOf(requireArray(interp, name));
  const sizes = bucketSizes(keys);
  const counts = Array.from({ length: 11 }, (_, entries) => {
    const count = sizes.filter((each) => Math.min(each, 10) === entries).length;
    return `number of buckets with ${entries < 10 ? entries : "10 or more"} entries: ${count}\n`;
  });
  const distance = sizes.reduce((sum, each) => sum + (((each + 1) * each) / keys.length) * 0.5, 0) || 0;
  const head = `${keys.length} entries in table, ${sizes.length} buckets\n`;
  return `${head}${counts.join("")}average search distance for entry: ${formatF(distance, 1)}`;
}

export const ARRAY_COMMANDS: CommandTable = {
  parray: command("parray a ?pattern?", 1, 2, parray),
  array: ensemble("array", {
    exists: command("array exists arrayName", 1, 1, ([name], interp) => Number(arrayNamed(interp, name) !== undefined)),
    get: command("array get arrayName ?pattern?", 1, 2, get),
    names: command("array names arrayName ?mode? ?pattern?", 1, 3, names),
    set: command("array set arrayName list", 2, 2, set),
    size: command("array size arrayName", 1, 1, size),
    statistics: command("array statistics arrayName", 1, 1, statistics),
    unset: command("array unset arrayName ?pattern?", 1, 2, unset),
    startsearch: command("array startsearch arrayName", 1, 1, ([name], interp) =>
      interp.state(Searches).start(toText(name), keysOf(requireArray(interp, name))),
    ),
    anymore: command("array anymore arrayName searchId", 2, 2, ([, id], interp) =>
      Number(interp.state(Searches).remaining(id).length > 0),
    ),
    nextelement: command("array nextelement arrayName searchId", 2, 2, ([, id], interp) =>
      interp.state(Searches).remaining(id).pop(),
    ),
    donesearch: command("array donesearch arrayName searchId", 2, 2, ([, id], interp) => {
      interp.state(Searches).delete(toText(id));
    }),
  }),
};
