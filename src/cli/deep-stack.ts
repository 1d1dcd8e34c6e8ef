/**
 * Node's own stack holds only some hundreds of Tcl calls, and cannot grow once Node has started. A thread's can be of
 * any size, but takes as long to start as a small run, so only a script that may recurse gets one.
 */
import { readFileSync, statSync } from "node:fs";

const STACK_MEGABYTES = 32;
/** A procedure or method, up to the brace that opens its body. */
const DEFINITION = /proc\s+(?:\S*::)?(\S+)\s+(?:\{(?:[^{}]|\{[^{}]*\})*\}|\w+)\s+\{/g;
/** A command's name or a method's, outside what is scheduled for later. */
const CALL = /\s(?:at|after)\s.*|(?:\[\$\S+ +|[[{;\n]\s*(?:eval +|uplevel +\S+ +)?(?:\$self +)?)(?:\w*::)*([\w-]+)/g;

/** The script and the files that it plainly sources. A pipe is left alone, as it can be read only once. */
function textsOf(path: string, texts = new Map<string, string>()): Map<string, string> {
  try {
    if (texts.has(path) || !statSync(path).isFile()) return texts;
    texts.set(path, readFileSync(path, "latin1"));
    for (const [, sourced] of texts.get(path)!.matchAll(/source +"?([\w./-]+\.tcl)/g)) textsOf(sourced, texts);
  } catch {
    // The run itself reports a file that cannot be read.
  }
  return texts;
}

function bracedAt(text: string, start: number): string {
  let end = start + 1;
  for (let depth = 1; depth > 0 && end < text.length; end++)
    depth += text[end] === "{" ? 1 : text[end] === "}" ? -1 : 0;
  return text.slice(start, end);
}

function mayRecurse(path: string): boolean {
  const callees = new Map<string, string[]>();
  for (const text of textsOf(path).values()) {
    for (const { 0: head, 1: name, index } of text.matchAll(DEFINITION)) {
      const calls = Array.from(bracedAt(text, index + head.length - 1).matchAll(CALL), (call) => call[1]);
      callees.set(name, [...(callees.get(name) ?? []), ...calls]);
    }
  }
  // Dropping those that call none of the others leaves only circles.
  for (let before = Infinity; callees.size < before;) {
    before = callees.size;
    for (const [name, calls] of callees) if (!calls.some((callee) => callees.has(callee))) callees.delete(name);
  }
  return callees.size > 0;
}

/** Runs this same command on a thread if the script needs it, and then gives its exit code. */
export async function rerunOnDeepStack(path: string): Promise<number | undefined> {
  if (!mayRecurse(path)) return undefined;
  const { isMainThread, Worker } = await import("node:worker_threads");
  if (!isMainThread) return undefined;
  const options = { argv: process.argv.slice(2), resourceLimits: { stackSizeMb: STACK_MEGABYTES } };
  return new Promise((resolve, reject) => new Worker(__filename, options).on("exit", resolve).on("error", reject));
}
