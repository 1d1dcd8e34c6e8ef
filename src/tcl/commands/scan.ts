import { command, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { list } from "../values/list.js";
import { narrow, parseNumber, toDouble } from "../values/numbers.js";
import { double, toText, type Value } from "../values/value.js";

const DIRECTIVE = /%%|%(\*|\d+\$)?(\d*)(ll|[lLh])?(\[\^?\]?[^\]]*\]?|[^]?)|[^]/g;
const DECIMAL = /^[+-]?\d+/;
const HEXADECIMAL = /^[+-]?(?:0[xX])?[\da-fA-F]+/;
const REAL = /^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)/i;
const MAX_WORD = 2n ** 63n - 1n;

/** For each conversion, the text that it takes, and the prefix that makes that an integer literal. */
const INTEGERS: Readonly<Record<string, [RegExp, string]>> = {
  d: [DECIMAL, ""],
  u: [DECIMAL, ""],
  o: [/^[+-]?[0-7]+/, "0o"],
  x: [HEXADECIMAL, "0x"],
  X: [HEXADECIMAL, "0x"],
  b: [/^[+-]?[01]+/, "0b"],
  i: [/^[+-]?(?:0[xX][\da-fA-F]+|0[0-7]*|\d+)/, ""],
};

type Converted = [value: Value, length: number] | undefined;

function scanInteger(text: string, conversion: string, size: string | undefined): Converted {
  const [pattern, prefix] = INTEGERS[conversion];
  const found = pattern.exec(text)?.[0];
  if (found === undefined) return undefined;
  const digits = found.replace(/^[+-]/, "");
  const magnitude = BigInt(conversion === "i" ? (parseNumber(digits) as number) : prefix + digits.replace(/^0x/i, ""));
  let integer = found[0] === "-" ? -magnitude : magnitude;
  if (size !== "ll") {
    if (magnitude >> 64n > 0n) integer = integer < 0n ? ~MAX_WORD : MAX_WORD;
    integer = conversion === "u" ? BigInt.asUintN(64, integer) : BigInt.asIntN(64, integer);
  }
  return [narrow(integer), found.length];
}

function scanSet(text: string, set: string): Converted {
  if (!/^\[\^?[^]+\]$/.test(set) || set === "[^]") throw new TclError("unmatched [ in format string");
  const members = set.slice(1, -1).replace(/([^])-([^])|[\\\]]/g, (whole, first?: string, last?: string) => {
    const ends = first === undefined ? [whole] : [first, last!].sort();
    return ends.map((end) => `\\u${end.charCodeAt(0).toString(16).padStart(4, "0")}`).join("-");
  });
  const found = new RegExp(`^[${members}]+`).exec(text)?.[0];
  return found === undefined ? undefined : [found, found.length];
}

function convert(text: string, conversion: string, size: string | undefined): Converted {
  if (conversion === "c") return [text.charCodeAt(0), 1];
  if (conversion[0] === "[") return scanSet(text, conversion);
  if (Object.hasOwn(INTEGERS, conversion)) return scanInteger(text, conversion, size);
  const found = (conversion === "s" ? /^\S+/ : REAL).exec(text)?.[0];
  if (found === undefined) return undefined;
  return [
    conversion === "s" ? found : double(DECIMAL.exec(found)?.[0] === found ? Number(found) + 0 : toDouble(found)),
    found.length,
  ];
}

interface Scanned {
  /** One for each conversion that is kept, undefined where the scan did not get that far. */
  readonly values: (Value | undefined)[];
  /** The text ended before anything was converted. */
  readonly ranOut: boolean;
}

function scanText(text: string, template: string): Scanned {
  const values: (Value | undefined)[] = [];
  let at = 0;
  let hasStopped = false;
  let ranOut = false;
  const skipSpace = (): void => {
    while (/\s/.test(text.charAt(at))) at++;
  };
  for (const [whole, mark, width, size, conversion] of template.matchAll(DIRECTIVE)) {
    if (conversion !== undefined && !/^[bcdeEfgGinosuxX[]/.test(conversion)) {
      throw new TclError(`bad scan conversion character "${conversion}"`);
    }
    let value: Value | undefined;
    if (!hasStopped && conversion === "n") value = at;
    else if (!hasStopped && /^\s/.test(whole)) skipSpace();
    else if (!hasStopped) {
      if (conversion !== undefined && !/^[c[]/.test(conversion)) skipSpace();
      ranOut = at >= text.length;
      let converted: Converted;
      if (ranOut) converted = undefined;
      else if (conversion === undefined) converted = text[at] === whole[0] ? ["", 1] : undefined;
      else converted = convert(text.slice(at, Number(width) ? at + Number(width) : undefined), conversion, size);
      hasStopped = converted === undefined;
      value = converted?.[0];
      at += converted?.[1] ?? 0;
    }
    if (conversion === undefined || mark === "*") continue;
    const index = mark ? parseInt(mark) - 1 : values.length;
    if (index < 0 || index > template.length) throw new TclError('"%n$" argument index out of range');
    values[index] = value;
  }
  return { values, ranOut: ranOut && values.every((value) => value === undefined) };
}

function scan([text, template, ...variables]: Value[], { frame }: Interp): Value {
  const { values, ranOut } = scanText(toText(text), toText(template));
  if (variables.length === 0) return ranOut ? "" : list(Array.from(values, (value) => value ?? ""));
  if (variables.length < values.length) throw new TclError("different numbers of variable names and field specifiers");
  if (variables.length > values.length) throw new TclError("variable is not assigned by any conversion specifiers");
  values.forEach((value, index) => value !== undefined && frame.set(toText(variables[index]), value));
  return ranOut ? -1 : values.filter((value) => value !== undefined).length;
}

export const SCAN_COMMANDS: CommandTable = { scan: command("scan string format ?varName ...?", 2, Infinity, scan) };
