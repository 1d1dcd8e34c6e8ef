// Numbers and units as people write them in tables and models.

export type DecimalMark = "." | ",";

/** How to read one kind of quantity. */
export interface Dimension {
  /** What a unit multiplies by, if it is one of this kind. */
  readonly scaleOf: (unit: string) => number | undefined;
  readonly examples: string;
}

const TIME_SCALES = new Map(
  Object.entries({
    "s sec secs second seconds": 1,
    "ms msec millisecond milliseconds": 1e-3,
    "us µs μs usec microsecond microseconds": 1e-6,
    "ns nsec nanosecond nanoseconds": 1e-9,
    "min minutes": 60,
  }).flatMap(([names, scale]) => names.split(" ").map((name) => [name, scale] as const)),
);

export const TIME: Dimension = { scaleOf: (unit) => TIME_SCALES.get(unit.toLowerCase()), examples: "s, ms or us" };

export const RATE: Dimension = {
  scaleOf(unit) {
    const [, prefix, name] = /^([kmgt]?)(b|bit)(?:ps|\/s)?$/i.exec(unit) ?? [];
    if (name === undefined) return undefined;
    return 1000 ** " kmgt".indexOf(prefix.toLowerCase() || " ") * (name === "B" ? 8 : 1);
  },
  examples: "b, kb or Mb",
};

export const PLAIN: Dimension = { scaleOf: () => undefined, examples: "no unit" };

export interface Quantity {
  /** With its sign, marks and exponent. */
  readonly digits: string;
  readonly unit: string;
}

const LONGEST_QUANTITY = 64;
const QUANTITY = /^([-+]?[.,]?\d[\d.,]*(?:e[-+]?\d+)?) ?([a-zµμ][a-z/]*)?$/i;

export function splitQuantity(text: string): Quantity | undefined {
  if (text.length > LONGEST_QUANTITY) return undefined;
  const plain = text
    .trim()
    .replace(/^[−–]/, "-")
    .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, "")
    .replace(/\s+/g, " ");
  const [, digits, unit = ""] = QUANTITY.exec(plain) ?? [];
  return digits === undefined ? undefined : { digits, unit };
}

const GROUPED = { ".": /^[-+]?[1-9]\d{0,2}(?:\.\d{3})+$/, ",": /^[-+]?[1-9]\d{0,2}(?:,\d{3})+$/ };

/** The decimal mark that a number must have, if it shows one. `1,234` does not. */
export function provenMark(digits: string): DecimalMark | undefined {
  const marks = digits.match(/[.,]/g) as DecimalMark[] | null;
  if (!marks) return undefined;
  const last = marks[marks.length - 1];
  if (!GROUPED[last].test(digits)) return last;
  return marks.length === 1 ? undefined : last === "." ? "," : ".";
}

/** Undefined if the other mark stands anywhere but between thousands. */
export function numberOf(digits: string, mark: DecimalMark): number | undefined {
  const grouping = mark === "." ? "," : ".";
  const [whole, ...fractions] = digits.split(mark);
  if (whole.includes(grouping) && !GROUPED[grouping].test(whole)) return undefined;
  const number = Number([whole.replaceAll(grouping, ""), ...fractions].join("."));
  return Number.isFinite(number) ? number : undefined;
}
