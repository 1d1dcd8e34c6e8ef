import { findClosingBrace } from "../../parser/escapes.js";
import { command, takeOptions, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { unlessFailing } from "../io/failures.js";
import { globMatches } from "../values/glob.js";
import { list, toList } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import { statusIfAny } from "./files.js";
import { expandHome } from "./paths.js";

const OPTIONS = ["-directory", "-join", "-nocomplain", "-path", "-tails", "-types", "--"] as const;
const TYPES: Readonly<Record<string, string>> = {
  b: "blockSpecial",
  c: "characterSpecial",
  d: "directory",
  f: "file",
  l: "link",
  p: "fifo",
  s: "socket",
};
const ACCESSES = { r: "read", w: "write", x: "execute" } as const;

/** `a{b,c}` as `ab` and `ac`. */
function* alternativesOf(pattern: string): Generator<string, void> {
  const open = pattern.search(/(?<!\\)\{/);
  if (open < 0) return yield pattern;
  const close = findClosingBrace(pattern, open);
  if (close < 0) throw new TclError("unmatched open-brace in file name");
  for (let start = open + 1, at = start; at <= close; at++) {
    if (pattern[at] === "\\") at++;
    else if (pattern[at] === "{") at = findClosingBrace(pattern, at);
    else if (pattern[at] === "," || at === close) {
      yield* alternativesOf(pattern.slice(0, open) + pattern.slice(start, at) + pattern.slice(close + 1));
      start = at + 1;
    }
  }
}

/** `folder` is empty or ends in a slash. */
function walk(interp: Interp, folder: string, [part, ...rest]: readonly string[]): string[] {
  interp.step();
  const isVisible = (name: string): boolean => (name[0] !== "." || part[0] === ".") && globMatches(part, name);
  const names = /[*?[]/.test(part)
    ? (unlessFailing(() => interp.host.files.list(folder || ".")) ?? []).filter(isVisible)
    : [part.replace(/\\(.)/g, "$1")];
  if (rest.length > 0) return names.flatMap((name) => walk(interp, `${folder}${name}/`, rest));
  return names.map((name) => folder + name).filter((path) => statusIfAny(interp, path, false));
}

function hasType(interp: Interp, path: string, letters: readonly string[]): boolean {
  const types = letters.filter((letter) => Object.hasOwn(TYPES, letter));
  const isOfType = (letter: string): boolean => statusIfAny(interp, path, letter !== "l")?.type === TYPES[letter];
  const permits = Object.entries(ACCESSES).every(
    ([letter, access]) => !letters.includes(letter) || interp.host.files.permits(path, access),
  );
  return permits && (types.length === 0 || types.some(isOfType));
}

function glob(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, OPTIONS, 1, ["-directory", "-path", "-types"]);
  const patterns = options.has("-join") ? [args.map(toText).join("/")] : args.map(toText);
  const directory = options.get("-directory");
  const prefix = directory === undefined ? toText(options.get("-path") ?? "") : toText(directory).replace(/\/?$/, "/");
  const folder = expandHome(interp, prefix.slice(0, prefix.lastIndexOf("/") + 1));
  const stem = prefix.slice(prefix.lastIndexOf("/") + 1).replace(/[*?[\\]/g, "\\$&");
  const letters = toList(options.get("-types") ?? "").map(toText);
  const found: string[] = [];
  for (const pattern of patterns) {
    for (const alternative of alternativesOf(expandHome(interp, pattern))) {
      for (const path of walk(interp, folder, (stem + alternative).split("/"))) {
        if (hasType(interp, path, letters)) found.push(options.has("-tails") ? path.slice(folder.length) : path);
      }
    }
  }
  if (found.length > 0 || options.has("-nocomplain")) return list(found);
  throw new TclError(`no files matched glob pattern${patterns.length > 1 ? "s" : ""} "${patterns.join(" ")}"`);
}

export const GLOB_COMMANDS: CommandTable = { glob: command("glob ?switches? name ?name ...?", 1, Infinity, glob) };
