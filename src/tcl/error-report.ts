/** Errors as the user reads them: the place, the source line, a caret and advice. */
import type { Place, Site } from "../parser/source.js";
import type { Caller, TclError } from "./errors.js";
import { findPastedCharacter } from "./pasted-characters.js";

const MAX_LINE_SHOWN = 160;
const MAX_MESSAGE_SHOWN = 2000;
const MAX_CALLERS_SHOWN = 8;
const MAX_NAME_COMPARED = 100;
/** A name is near if at most this share of it must change. */
const NEARNESS = 0.4;

/** Insertions, deletions, changes and swaps of neighbours. */
export function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], before[j - 2] + 1);
    }
    [before, last] = [last, row];
  }
  return last[b.length];
}

/** The known name that `word` is most likely a slip for. Case counts for nothing. */
function nearestName(word: string, known: Iterable<string>): string | undefined {
  if (word.length > MAX_NAME_COMPARED) return undefined;
  let nearest: string | undefined;
  let bound = Math.floor(word.length * NEARNESS) + 1;
  for (const name of known) {
    if (name === word || Math.abs(name.length - word.length) >= bound) continue;
    const distance = editDistance(word.toLowerCase(), name.toLowerCase());
    if (distance < bound) [nearest, bound] = [name, distance];
  }
  return nearest;
}

/** Where `word` stands in a command, as a whole word if it can be found so. */
function findWord(command: string, word: string): number {
  for (let at = command.indexOf(word); at >= 0 && word !== ""; at = command.indexOf(word, at + 1)) {
    if (!/\w/.test(command.charAt(at - 1) + command.charAt(at + word.length))) return at;
  }
  return Math.max(command.indexOf(word), 0);
}

interface Pointer {
  readonly offset: number;
  readonly advice: string | undefined;
}

/** A pasted character is blamed if the message shows it, or if it stands outside quotes and braces on the line. */
function blamePastedCharacter({ message, details }: TclError, { source, start, end }: Site): Pointer | undefined {
  const from = source.text.lastIndexOf("\n", start - 1) + 1;
  const lineEnd = source.text.indexOf("\n", end);
  const lines = source.text.slice(from, lineEnd < 0 ? undefined : lineEnd);
  const code = lines.replace(/"[^"\n]*"|#.*/g, (text) => " ".repeat(text.length));
  const shown = message + (details.hint ?? "");
  const inMessage = findPastedCharacter(shown);
  const pasted = inMessage ?? findPastedCharacter(code.split("\n", 1)[0]);
  if (pasted === undefined) return undefined;
  const found = inMessage ? lines.indexOf(shown[inMessage.offset]) : pasted.offset;
  if (found < 0) return { offset: start, advice: `the value holds ${pasted.name}: ${pasted.remedy}` };
  const { column } = source.placeOf(from + found);
  return { offset: from + found, advice: `column ${column} holds ${pasted.name}: ${pasted.remedy}` };
}

/** Slips of those who are new to Tcl's syntax, told from the failing command. */
function adviceOnSyntax(message: string, command: string): string | undefined {
  if (/^invalid command name "else(?:if)?"/.test(message)) return "put it on the line of the closing brace before it";
  if (message.startsWith('invalid command name "//')) return "a comment starts with #";
  if (!message.startsWith("wrong # args")) return undefined;
  if (/\s#/.test(command.slice(command.lastIndexOf("\n") + 1).replace(/"[^"]*"/g, "")))
    return "a comment after a command starts with ;#";
  const endsBeforeBody = /^(?:if|for|foreach|while|proc)\s.*$/.test(command);
  return endsBeforeBody ? "each word needs a space before it, and the body must open on this line" : undefined;
}

function adviceFor({ message, site, details: { word, known, hint } }: TclError): string | undefined {
  const nearest = word !== undefined && known ? nearestName(word, known()) : undefined;
  return (
    hint ??
    adviceOnSyntax(message, site?.text ?? "") ??
    (nearest === undefined ? undefined : `did you mean ${nearest}?`)
  );
}

function excerpt({ lineText, column }: Place, advice: string | undefined): string[] {
  const from = Math.max(column - 1 - MAX_LINE_SHOWN / 2, lineText.search(/[^ \t]|$/));
  const shown = lineText.slice(from, from + MAX_LINE_SHOWN).replaceAll("\t", " ");
  return [`  ${shown.trimEnd()}`, `  ${"^".padStart(column - from)}${advice ? ` ${advice}` : ""}`];
}

function describeCallers(callers: readonly Caller[]): string[] {
  const lines = callers.map(
    ({ inside, site }) => `  in ${inside}${site ? `, from ${site.source.file}:${site.place.line}` : ""}`,
  );
  const distinct = lines.filter((line, index) => line !== lines[index - 1]);
  return distinct.length > MAX_CALLERS_SHOWN ? [...distinct.slice(0, MAX_CALLERS_SHOWN), "  ..."] : distinct;
}

/** Several lines, with no newline after the last. */
export function formatError(error: TclError): string {
  const { site, details, callers } = error;
  const message =
    error.message.length > MAX_MESSAGE_SHOWN ? `${error.message.slice(0, MAX_MESSAGE_SHOWN)}...` : error.message;
  const advice = adviceFor(error);
  if (site === undefined) return [message, ...(advice ? [`  ${advice}`] : []), ...describeCallers(callers)].join("\n");
  const pointer = blamePastedCharacter(error, site) ?? {
    offset: site.start + findWord(site.text, details.word ?? ""),
    advice,
  };
  const place = site.source.placeOf(pointer.offset);
  return [
    `${place.file}:${place.line}: ${message}`,
    ...excerpt(place, pointer.advice),
    ...describeCallers(callers),
  ].join("\n");
}
