/** `regexp` and `regsub`. */
import { takeOptions, type CommandTable } from "../command.js";
import { checkArgs, TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { checkElementCount, checkStringLength } from "../limits.js";
import { regexFor, type Match } from "../regex/regex.js";
import { toIndex } from "../values/index-text.js";
import { list } from "../values/list.js";
import { toText, type Value } from "../values/value.js";

const REGEXP_OPTIONS = "-all -indices -inline -expanded -line -linestop -lineanchor -nocase -start --";
const REGSUB_OPTIONS = "-all -nocase -expanded -line -linestop -lineanchor -start --";

/** `triesEnd` is whether a further match may start at the very end, as it may for `regsub`. */
function* matchesOf(
  interp: Interp,
  options: ReadonlyMap<string, Value>,
  pattern: Value,
  subject: string,
  triesEnd: boolean,
): Generator<Match, void> {
  const regex = regexFor(interp, toText(pattern), {
    ignoresCase: options.has("-nocase"),
    isExpanded: options.has("-expanded"),
    stopsAtLines: options.has("-line") || options.has("-linestop"),
    anchorsAtLines: options.has("-line") || options.has("-lineanchor"),
  });
  let from = Math.max(toIndex(options.get("-start") ?? 0, subject.length), 0);
  do {
    const match = regex.exec(subject, from);
    if (match === undefined) return;
    yield match;
    interp.step();
    from = Math.max(match.end + Number(match.end === match.start), from + 1);
  } while (options.has("-all") && from < subject.length + Number(triesEnd));
}

function regexp(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, REGEXP_OPTIONS.split(" "), 2, ["-start"]);
  checkArgs(args, 2, Infinity, "regexp ?-option ...? exp string ?matchVar? ?subMatchVar ...?");
  const [pattern, subject, ...variables] = args;
  const isInline = options.has("-inline");
  if (isInline && variables.length > 0) throw new TclError("regexp match variables not allowed when using -inline");
  const inlined: Value[] = [];
  let count = 0;
  for (const match of matchesOf(interp, options, pattern, toText(subject), false)) {
    count++;
    const groups = options.has("-indices") ? match.ranges() : match.texts();
    const missing = options.has("-indices") ? "-1 -1" : "";
    if (isInline) checkElementCount(inlined.push(...groups));
    variables.forEach((name, index) => interp.frame.set(toText(name), groups[index] ?? missing));
  }
  return isInline ? list(inlined) : count;
}

function fillIn(template: string, match: Match): string {
  return template.replace(/&|\\[\d&\\]/g, (mark) => {
    const group = mark === "&" ? 0 : Number(mark[1]);
    return Number.isNaN(group) ? mark[1] : (match.texts()[group] ?? "");
  });
}

function regsub(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, REGSUB_OPTIONS.split(" "), 3, ["-start"]);
  checkArgs(args, 3, 4, "regsub ?-option ...? exp string subSpec ?varName?");
  const [pattern, subject, template, variable] = args.map(toText);
  let result = "";
  let copied = 0;
  let count = 0;
  for (const match of matchesOf(interp, options, pattern, subject, pattern !== "")) {
    checkStringLength((result += subject.slice(copied, match.start) + fillIn(template, match)).length);
    copied = match.end;
    count++;
  }
  result += subject.slice(copied);
  if (variable === undefined) return result;
  interp.frame.set(variable, result);
  return count;
}

export const PATTERN_COMMANDS: CommandTable = { regexp, regsub };
