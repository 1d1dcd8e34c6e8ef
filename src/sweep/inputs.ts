import { readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, normalize, relative, resolve } from "node:path";
import { reasonOf, UserError } from "../run/errors.js";
import { decodeScript } from "../tcl/index.js";
import { MOST_PACKED_BYTES, pack, type PackedFiles, staysInside } from "./packed-files.js";

/** What a script takes from outside. */
export interface Inputs {
  /** Its path among the files. */
  readonly script: string;
  readonly files: PackedFiles;
  /** The environment's variables that it names. */
  readonly env: Readonly<Record<string, string>>;
}

interface InputSources {
  /** `-` is standard input. */
  readonly path: string;
  readonly bytes: Uint8Array;
  /** Arguments and class defaults, which may name files too. */
  readonly words: readonly string[];
  /** Files and folders that the user has named. */
  readonly included: readonly string[];
}

/** Stands in a word for whatever Tcl would substitute there. */
const ANY = "\u2026";
const SUBSTITUTION = /\$(\{[^}]*\}|(::)?\w+(\([^)]*\))?)|\[file dirname \[info script\]\]/g;
const WRITTEN = /\bopen\s+"?([^\s"]+)"?\s+"?[wa]|>\s*"?([^\s"\];}]+)/g;
/** Traces are nearly always left over from an earlier run, and large. */
const TRACE = /\.(tr|nam)(\.gz)?$/;

/** Finds the files that a script needs by the words in it, as it cannot be run to see. */
export function gatherInputs({ path, bytes, words, included }: InputSources): Inputs {
  const script = path === "-" ? "stdin.tcl" : basename(path);
  const gatherer = new Gatherer([...new Set([resolve(dirname(path)), resolve(".")])]);
  gatherer.add(script, bytes, true);
  for (const word of words) gatherer.addNamed(word);
  for (const name of included) gatherer.include(name);
  const files = [...gatherer.files]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, content]) => [name, pack(content)]);
  return { script, files: Object.fromEntries(files), env: gatherer.env };
}

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

class Gatherer {
  readonly files = new Map<string, Uint8Array>();
  readonly env: Record<string, string> = {};
  private totalBytes = 0;

  /** A name is looked up in the script's folder first, then in the present one. */
  constructor(private readonly folders: readonly string[]) {}

  add(name: string, bytes: Uint8Array, isScript: boolean): void {
    this.files.set(name, bytes);
    if (!isScript) return;
    const text = decodeScript(bytes).replace(/^\s*#.*/gm, "");
    for (const [, variable] of text.matchAll(/\benv\((\w+)\)/g)) {
      const value = process.env[variable];
      if (value !== undefined) this.env[variable] = value;
    }
    const plain = text.replace(SUBSTITUTION, ANY);
    const written = new Set([...plain.matchAll(WRITTEN)].map((match) => match[1] ?? match[2]));
    const quoted = [...plain.matchAll(/"([^"\n]*)"|\{([^{}\n]*)\}/g)].map((match) => match[1] ?? match[2]);
    for (const word of new Set([...plain.split(/[\s"{}[\];|<]+/), ...quoted])) {
      if (!written.has(word)) this.addNamed(word);
    }
  }

  /** A word such as `topology$n.tcl` names every file that it could stand for. */
  addNamed(word: string): void {
    const name = normalize(word.replace(new RegExp(`^${ANY}/`), "") || ".");
    if (!staysInside(name) || TRACE.test(name) || /^[\d.]+$/.test(name)) return;
    for (const folder of this.folders) {
      for (const match of name.includes(ANY) ? matchesOf(folder, name) : [name]) {
        if (statusOf(join(folder, match))?.isFile()) this.addFile(folder, match);
      }
    }
  }

  include(path: string): void {
    const folder = this.folders.find((candidate) => staysInside(relative(candidate, resolve(path))));
    if (folder === undefined)
      throw new UserError(`cannot include ${path}: it is neither below the script's folder nor below this one`);
    if (!statusOf(path)?.isDirectory()) return this.addFile(folder, relative(folder, resolve(path)));
    for (const entry of readdirSync(path)) if (!entry.startsWith(".")) this.include(join(path, entry));
  }

  private addFile(folder: string, name: string): void {
    if (this.files.has(name)) return;
    const path = join(folder, name);
    this.totalBytes += statusOf(path)?.size ?? 0;
    if (this.totalBytes > MOST_PACKED_BYTES) {
      throw new UserError(
        `with ${path}, the script's files pass the limit of ${MOST_PACKED_BYTES / 1e6} MB; open it by its absolute path`,
      );
    }
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      throw new UserError(`cannot read ${path}: ${reasonOf(error)}`);
    }
    this.add(name, bytes, /\.(o?tcl|ns)$/.test(name));
  }
}

function matchesOf(folder: string, pattern: string): string[] {
  const [parent, leaf] = [dirname(pattern), basename(pattern)];
  // With next to nothing written out, a word would match all that is there.
  if (pattern.replaceAll(ANY, "").length < 3 || !statusOf(join(folder, parent))?.isDirectory()) return [];
  const wanted = new RegExp(`^${leaf.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replaceAll(ANY, ".*")}$`);
  const names = readdirSync(join(folder, parent)).filter(
    (name) => wanted.test(name) && !name.startsWith(".") && !TRACE.test(name),
  );
  return names.map((name) => join(parent, name));
}
