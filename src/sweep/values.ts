import { withDigits } from "../report/units.js";
import { UsageError } from "../run/errors.js";

export const MOST_RUNS = 1_000_000;

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;
const RANGE = new RegExp(`^(${NUMBER})([a-zA-Z]*):(${NUMBER})([a-zA-Z]*)(?::(x|lin|log|)(${NUMBER})([a-zA-Z]*))?$`);
const FORMS = "FROM:TO, FROM:TO:STEP, FROM:TO:xFACTOR, FROM:TO:linCOUNT or FROM:TO:logCOUNT";
/** Lets the last value in although rounding has put it a hair beyond the end. */
const SLACK = 1e-9;

/** A list of values and ranges, such as `1,2,10:50:10`. A backslash makes the next character plain. */
export function parseValues(text: string): string[] {
  const items = [""];
  for (const [piece] of text.matchAll(/\\.|./gs)) {
    if (piece === ",") items.push("");
    else items[items.length - 1] += piece;
  }
  const values = items.flatMap((item) => expand(item.trim()));
  const seen = new Set<string>();
  const repeated = values.find((value) => seen.size === seen.add(value).size);
  if (repeated !== undefined) throw new UsageError(`expected each value once, but ${repeated} comes twice`);
  return values;
}

function expand(item: string): string[] {
  if (item === "") throw new UsageError("expected a value on both sides of each comma");
  const match = RANGE.exec(item);
  if (!match) {
    if (/^[-+]?\.?\d[\w.]*(:|\.\.)/.test(item)) throw new UsageError(`expected a range such as ${FORMS}`);
    return [item.replace(/\\(.)/gs, "$1")];
  }
  const [, from, fromUnit, to, toUnit, kind = "", amount = "1", stepUnit = ""] = match;
  const units = [...new Set([fromUnit, toUnit, stepUnit].filter(Boolean))];
  if (units.length > 1) throw new UsageError(`expected one unit in ${item}`);
  return range(Number(from), Number(to), kind, Number(amount)).map((value) => `${value}${units[0] ?? ""}`);
}

function range(from: number, to: number, kind: string, amount: number): number[] {
  const isLogarithmic = kind === "x" || kind === "log";
  if (isLogarithmic && !(from > 0 && to > 0)) throw new UsageError("expected a logarithmic range to stay above 0");
  const span = isLogarithmic ? Math.log(to / from) : to - from;
  const isCounted = kind === "lin" || kind === "log";
  if (isCounted && !(Number.isInteger(amount) && amount >= 2)) throw new UsageError("expected a count of 2 or more");
  const step = isCounted ? span / (amount - 1) : isLogarithmic ? Math.log(amount) : amount;
  const count = Math.floor(span / step + SLACK) + 1;
  if (!(count >= 1 && count < Infinity && Number.isFinite(step)))
    throw new UsageError(`expected a step that leads from ${from} to ${to}`);
  if (count > MOST_RUNS) throw new UsageError(`expected at most ${MOST_RUNS} values`);
  // Scripts count flows and packets with these, so a count of points between whole numbers gives whole numbers if it can.
  const values = Array.from({ length: count }, (_, index) =>
    isLogarithmic ? from * Math.exp(index * step) : from + index * step,
  );
  const whole = values.map(Math.round);
  if (kind === "log" && Number.isInteger(from) && Number.isInteger(to) && new Set(whole).size === count) return whole;
  return values.map((value) =>
    Math.abs(value / step) < SLACK && !isLogarithmic ? 0 : withDigits(value, isCounted ? 6 : 12),
  );
}
