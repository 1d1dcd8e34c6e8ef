import { faultIn, quoted } from "./input-file.js";
import { type DecimalMark, type Dimension, numberOf, provenMark, type Quantity, splitQuantity } from "./quantities.js";
import { isMissing, type Table } from "./table.js";

export interface ColumnOptions {
  readonly unit?: string;
  readonly decimal?: DecimalMark;
  /** Taken if no unit is named anywhere. Without it, that is an error. */
  readonly usualUnit?: string;
}

/** A column by its number, from 1, or by its name with or without the unit. */
export function columnNamed({ file, header, rows }: Table, wanted: string): number {
  const simple = (name: string): string =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[\s_-]+/g, "");
  const names = header.map(simple);
  const exact = names.indexOf(simple(wanted));
  if (exact >= 0) return exact;
  if (/^[1-9]\d*$/.test(wanted) && rows.some(({ cells }) => cells.length >= Number(wanted))) return Number(wanted) - 1;
  const bare = names.findIndex((name) => name.replace(/[([].*/, "") === simple(wanted));
  if (bare >= 0) return bare;
  const known = header.length > 0 ? `; it has ${header.map(quoted).join(", ")}` : "";
  throw faultIn(file, undefined, `the table has no column ${quoted(wanted)}${known}`);
}

/** The unit at the end of a name such as `delay (ms)`, `delay_ms` or `rate [Mb/s]`. */
function scaleInName(name: string | undefined, dimension: Dimension): number | undefined {
  const words = name?.split(/[\s_()[\],:-]+/).filter((word) => word !== "") ?? [];
  const last = words.at(-1) ?? "";
  return dimension.scaleOf(last) ?? dimension.scaleOf(last.replace(/^[^/]*\//, ""));
}

function decimalMarkOf(table: Table, quantities: readonly (Quantity | undefined)[]): DecimalMark {
  for (const quantity of quantities) {
    const mark = quantity && provenMark(quantity.digits);
    if (mark) return mark;
  }
  const doubtful = quantities.findIndex((quantity) => quantity?.digits.includes(","));
  if (doubtful < 0) return ".";
  const message = `the comma in ${quantities[doubtful]?.digits} may mark decimals or thousands; add decimal="," or decimal="."`;
  throw faultIn(table.file, table.rows[doubtful].line, message);
}

/** One value for each row, in seconds or bits a second. Undefined where the cell is empty or marks a missing value. */
export function readColumn(
  table: Table,
  column: number,
  dimension: Dimension,
  options: ColumnOptions,
): (number | undefined)[] {
  const { file, rows, header } = table;
  const quantities = rows.map(({ line, cells }) => {
    const quantity = splitQuantity(cells[column] ?? "");
    if (!quantity && !isMissing(cells[column])) throw faultIn(file, line, `${quoted(cells[column])} is not a number`);
    return quantity;
  });
  const mark = options.decimal ?? decimalMarkOf(table, quantities);
  const given = dimension.scaleOf(options.unit ?? "");
  const isDoubtful = /^[^a-z]*B(?:PS|\/S)?\W*$/.test(header[column] ?? "");
  if (isDoubtful && given === undefined) {
    throw faultIn(file, undefined, `${quoted(header[column])} is in capitals, and may mean bits or bytes; add unit=`);
  }
  const named = isDoubtful ? undefined : scaleInName(header[column], dimension);
  if (named !== undefined && given !== undefined && named !== given) {
    throw faultIn(
      file,
      undefined,
      `the column is headed ${quoted(header[column])}, but its unit is given as ${options.unit}`,
    );
  }
  const usualScale = given ?? named ?? dimension.scaleOf(options.usualUnit ?? "");

  return quantities.map((quantity, index) => {
    if (!quantity) return undefined;
    const fault = (message: string): Error =>
      faultIn(file, rows[index].line, `${quoted(rows[index].cells[column])} ${message}`);
    const number = numberOf(quantity.digits, mark);
    if (number === undefined) throw fault(`is not a number with "${mark}" as its decimal mark`);
    if (number < 0) throw fault("is negative");
    const scale = quantity.unit === "" ? usualScale : dimension.scaleOf(quantity.unit);
    if (scale !== undefined) return number * scale;
    throw fault(
      `${quantity.unit === "" ? "has no unit; add unit= with" : "has an unknown unit; use"} ${dimension.examples}`,
    );
  });
}
