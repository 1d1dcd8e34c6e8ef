import { TclError } from "../tcl/errors.js";
import { double, toText, type Value } from "../tcl/values/value.js";
import type { NsContext } from "./context.js";
import { readStrictBandwidth, readStrictTime, splitQuantity } from "./tables/units.js";
import { type Kind, READERS } from "./tables/variables.js";

// ns-2 makes a number of any word. These find the words whose number is surely not the one that was meant.

const PLAIN_NUMBER = /^\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?\s*$/i;

function bandwidthAdvice(unit: string): string | undefined {
  if (/^(?:[kmgt](?:b(?:ps|its?|\/s(?:ec)?|ytes?)?)?)?$/i.test(unit) || /^b(?:ps|its?|\/s)?$/.test(unit))
    return undefined;
  return "write a unit such as Mb straight after the number";
}

function timeAdvice(unit: string): string | undefined {
  if (/^(?:[munp]|[munp]?[sS](?:ecs?|econds?)?)?$/.test(unit)) return undefined;
  return "write s, ms or us, in lower case, straight after the number";
}

function intAdvice(text: string): string | undefined {
  if (/^\s*[-+]?0\d/.test(text)) return "a leading zero makes it octal";
  if (/^\s*[-+]?\d+(?:\.\d*|\s*B|\s*bytes?)?\s*$/i.test(text) || /^0x[\da-f]+$/i.test(text)) {
    return Math.abs(Number.parseInt(text)) < 2 ** 31 ? undefined : "only 32 bits are kept";
  }
  return "write a plain whole number";
}

function adviceFor(kind: Kind, text: string): string | undefined {
  if (kind === "bool") return /^(?:yes|on)$/i.test(text) ? "write true or 1" : undefined;
  if (/^(?:false|off|no)$/i.test(text)) return undefined;
  if (/^(?:true|on|yes)$/i.test(text)) return "write 1";
  if (!/^\s*[-+]?\.?\d/.test(text)) return /^[a-z]\w*$/i.test(text) ? `did you mean $${text}?` : "it is not a number";
  if (kind === "int") return intAdvice(text);
  if (kind === "bandwidth") return bandwidthAdvice(splitQuantity(text.trimEnd())[1]);
  if (kind === "time") return timeAdvice(splitQuantity(text.trimEnd())[1]);
  return PLAIN_NUMBER.test(text) || /^[\d.]+s(?:ec)?$/.test(text) ? undefined : "it takes no unit";
}

interface Reading {
  readonly text: string;
  readonly number: number;
  readonly advice: string | undefined;
}

/** A loop that builds a network gives the same words again and again. */
const lastReadings = new Map<Kind, Reading>();

function readingOf(kind: Kind, text: string): Reading {
  let reading = lastReadings.get(kind);
  if (reading?.text !== text) {
    reading = { text, number: READERS[kind](text), advice: adviceFor(kind, text) };
    lastReadings.set(kind, reading);
  }
  return reading;
}

const UNITS: Partial<Record<Kind, string>> = { bandwidth: " bit/s", time: " s" };

/** Reads a word as ns-2 does, and warns if that cannot be what the script meant. `what` names its use. */
export function readLeniently(context: NsContext, kind: Kind, value: Value, what: string): number {
  if (typeof value === "number") return READERS[kind](value);
  const text = toText(value);
  const { number, advice } = readingOf(kind, text);
  if (advice)
    context.warn(`as in ns-2, ${what} "${text}" is read as ${number}${UNITS[kind] ?? ""}: ${advice}`, what + advice);
  return number;
}

/** For the methods that compute with `expr` in ns-2, whose arguments may be any expression. */
export function readExpression(context: NsContext, value: Value): number {
  if (typeof value === "number") return value;
  const text = toText(value);
  const isPlain = /^-?(?:0|[1-9]\d*)(?:\.\d*)?$/.test(text);
  return isPlain ? Number(text) : READERS.real(context.script.evaluate(`expr {double(${text})}`));
}

function strictly(read: (value: Value) => number | undefined, procedure: string): (value: Value) => Value {
  return (value) => {
    const number = read(value);
    if (number !== undefined) return double(number);
    throw new TclError(`${procedure}: unknown unit "${splitQuantity(toText(value))[1]}"`, { fatal: true });
  };
}

/** ns-2's procedures `time_parse` and `bw_parse`, which end the run at a unit that they do not know. */
export const strictTime = strictly(readStrictTime, "time_parse");
export const strictBandwidth = strictly(readStrictBandwidth, "bw_parse");
