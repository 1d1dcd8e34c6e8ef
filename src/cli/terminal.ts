import { fstatSync } from "node:fs";
import { standardStreams } from "../host/index.js";
import { loadModule } from "../host/late-modules.js";
import type { Emphasis } from "../report/text-table.js";
import type { Stream } from "../tcl/index.js";

// These write straight to the descriptors: Node's own streams take long to load, and lose output at `exit`.
const streams = standardStreams();
const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;
const NEWLINE = 10;
const CLEAR_LINE = "\r\x1b[K";

let hasStatus = false;
let isAtLineStart = true;

export function isTerminal(name: keyof typeof DESCRIPTORS): boolean {
  const descriptor = DESCRIPTORS[name];
  return fstatSync(descriptor).isCharacterDevice() && loadModule("node:tty").isatty(descriptor);
}

function takesEscapes(name: keyof typeof DESCRIPTORS): boolean {
  return process.env.TERM !== "dumb" && isTerminal(name);
}

export function emphasisFor(name: keyof typeof DESCRIPTORS): Emphasis {
  return takesEscapes(name) && !process.env.NO_COLOR
    ? (text): string => `\x1b[1m${text}\x1b[0m`
    : (text): string => text;
}

/** Shows one passing line on a terminal, in place of the last. Any other output removes it, as does "". */
export function showStatus(text: string): void {
  if ((!hasStatus && text === "") || !isAtLineStart || !takesEscapes("stderr")) return;
  hasStatus = text !== "";
  streams.stderr.write?.(Buffer.from(CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1)));
}

/** Makes a stream share the terminal with the status line. It stays the same object, so programs can still inherit it. */
function shareTerminal(name: keyof typeof DESCRIPTORS): void {
  if (!isTerminal(name)) return;
  const stream = streams[name];
  const write = stream.write?.bind(stream);
  stream.write = (bytes): void => {
    const isStatus = Buffer.from(bytes.subarray(0, CLEAR_LINE.length)).toString() === CLEAR_LINE;
    if (!isStatus) showStatus("");
    write?.(bytes);
    if (!isStatus && bytes.length > 0) isAtLineStart = bytes.at(-1) === NEWLINE;
  };
}

/** The standard streams, for a script. */
export function scriptStreams(): Record<"stdin" | "stdout" | "stderr", Stream> {
  shareTerminal("stdout");
  shareTerminal("stderr");
  return streams;
}

export function printOutput(text: string): void {
  showStatus("");
  streams.stdout.write?.(Buffer.from(text));
}

/** Our own words are dropped if there is nowhere to put them. */
export function printError(text: string): void {
  try {
    showStatus("");
    streams.stderr.write?.(Buffer.from(text));
  } catch {
    // Nothing is left to report this on.
  }
}

export function readStandardInput(): Buffer {
  const chunks: Buffer[] = [];
  for (;;) {
    const chunk = Buffer.allocUnsafe(1 << 16);
    const length = streams.stdin.read?.(chunk) ?? 0;
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(chunk.subarray(0, length));
  }
}
