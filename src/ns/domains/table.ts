import { faultIn, type InputFile } from "./input-file.js";
import { splitQuantity } from "./quantities.js";

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** A text table without its titles, empty rows, comments and totals. */
export interface Table {
  readonly file: InputFile;
  /** Empty if it has none. */
  readonly header: readonly string[];
  readonly rows: readonly Row[];
  /** The columns that hold mostly numbers. */
  readonly numeric: readonly number[];
}

/** What the reader knows of a table whose commas could be either separators or decimal marks. */
export type CommaRole = "separator" | "decimal" | undefined;

interface Line {
  readonly line: number;
  readonly text: string;
}

const SPACES = " ";
const SAMPLED_LINES = 400;
const LONGEST_LINE = 100_000;
const MOST_LINES_IN_A_CELL = 20;
const MISSING = /^(?:|[-–—*?.]+|#?n\/?a|nan|null|none|lost|time ?out|timed out)$/i;
const TOTAL =
  /^(?:(?:grand |sub)?total|sum(?:me)?|gesamt|mean|average|avg|median|min(?:imum)?|max(?:imum)?|std ?dev)\s*:?$/i;
/** A spreadsheet's errors, such as #N/A and #DIV/0!, are no comments. */
const COMMENT = /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])|%|\/\/|```)/;
/** What is meant for a number and is none. It must not pass for a header. */
const SPOILT = /^[^\p{L}]*\d|^[-+]?(?:inf(?:inity)?|∞)$|^#/iu;
const ONE_NUMBER_WITH_COMMA = /^[-+]?[\d.]+(?:,\d+)?(?:e[-+]?\d+)?\s*[a-zµμ]*$/i;

export function isMissing(cell: string | undefined): boolean {
  return MISSING.test(cell ?? "");
}

function isNumber(cell: string | undefined): boolean {
  return splitQuantity(cell ?? "") !== undefined;
}

function splitLine(text: string, separator: string): string[] {
  if (separator === SPACES) {
    // A unit stays with the number or name before it.
    const cells = text.match(/"[^"]*"|[^ \t]+(?: ?[([]\S+[)\]]| (?:[munµμ]?s|[kKMG]b\S*)(?!\S))?/g) ?? [];
    return cells.map((cell) => cell.replace(/^"|"$/g, "").trim());
  }
  if (!text.includes('"')) return text.split(separator).map((cell) => cell.trim());
  const cells = [""];
  for (const [index, piece] of text.split('"').entries()) {
    const [first, ...rest] = index % 2 === 1 ? [piece] : piece.split(separator);
    cells[cells.length - 1] += first;
    for (const cell of rest) cells.push(cell);
  }
  return cells.map((cell) => cell.trim());
}

/** A line break inside quotes belongs to the cell. */
function linesOf(file: InputFile): Line[] {
  const lines: Line[] = [];
  let open: Line | undefined;
  const narrow = file.text.replace(/[！-～]/g, (wide) => wide.normalize("NFKC"));
  for (const [index, piece] of narrow.split("\n").entries()) {
    const { line, text } = open ? { ...open, text: `${open.text} ${piece}` } : { line: index + 1, text: piece };
    if (index >= line + MOST_LINES_IN_A_CELL) break;
    if (text.length > LONGEST_LINE) throw faultIn(file, line, "the line is too long");
    const isComment = COMMENT.test(text);
    open =
      !isComment && /(?:^|[,;\t|])"[^"]*$/.test(text) && text.split('"').length % 2 === 0 ? { line, text } : undefined;
    if (!open && !isComment && /[^\s,;|"]/.test(text)) lines.push({ line, text });
  }
  if (open) throw faultIn(file, open.line, "a quote is not closed");
  return lines;
}

/** Whether commas part cells, where every line of data could also be one number with a decimal comma. */
function commasSeparate(file: InputFile, lines: readonly Line[], role: CommaRole): boolean {
  const first = lines.findIndex(({ text }) => ONE_NUMBER_WITH_COMMA.test(text.trim()));
  const data = lines.slice(Math.max(first, 0)).filter(({ text }) => /\d/.test(text));
  if (role === "decimal") return false;
  if (first < 0 || !data.every(({ text }) => ONE_NUMBER_WITH_COMMA.test(text.trim()))) return true;
  if (data.some(({ text }) => !text.includes(","))) return false;
  if (role === "separator" || data.some(({ text }) => /\.(?!\d{3}[.,])/.test(text))) return true;
  if (first > 0) return splitLine(lines[first - 1].text, ",").length === 2;
  const advice = 'add decimal="," if it is one number, or column="2" if it is two';
  throw faultIn(file, data[0].line, `"${data[0].text.trim()}" can be read in two ways; ${advice}`);
}

function separatorOf(file: InputFile, lines: readonly Line[], role: CommaRole): string {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0].text)?.[1];
  if (declared) return declared;
  const sample = lines.filter(({ text }) => /\d/.test(text)).slice(-SAMPLED_LINES);
  const isUsual = (separator: string): boolean =>
    2 * sample.filter(({ text }) => splitLine(text, separator).length > 1).length > sample.length;
  const found = ["\t", ";", "|"].find(isUsual);
  if (found) return found;
  const hasSpacedNumbers = sample.every(({ text }) => !/^[\d.,]+$/.test(text) && !/\D,|,\D/.test(text));
  const isSpaced = hasSpacedNumbers && sample.some(({ text }) => /^\s*(?:[\d.,]+[ ]+)+[\d.,]+\s*$/.test(text));
  return isUsual(",") && !isSpaced && commasSeparate(file, lines, role) ? "," : SPACES;
}

function numericColumns(rows: readonly Row[]): number[] {
  const sample = rows.slice(-SAMPLED_LINES).filter(({ cells }) => cells.some(isNumber));
  const width = sample.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  return Array.from({ length: width }, (_, column) => column).filter((column) => {
    const filled = sample.filter(({ cells }) => !isMissing(cells[column]));
    const numbers = filled.filter(({ cells }) => isNumber(cells[column])).length;
    return (
      2 * numbers > filled.length && 2 * sample.filter(({ cells }) => column < cells.length).length > sample.length
    );
  });
}

function firstDataRow(rows: readonly Row[], numeric: readonly number[]): number {
  const fills = ({ cells }: Row, isValue: (cell: string) => boolean): boolean =>
    numeric.every((column) => column < cells.length && (isValue(cells[column]) || isMissing(cells[column])));
  let first = rows.findIndex((row) => numeric.some((column) => isNumber(row.cells[column])) && fills(row, isNumber));
  const isData = (row: Row): boolean =>
    row.cells.length >= rows[first].cells.length &&
    fills(row, (cell) => SPOILT.test(cell) || (row.cells.length > 1 && /\s\d/.test(cell))) &&
    (row.cells.length === 1 || row.cells.some((cell) => /^[^\p{L}]*\d/u.test(cell)));
  while (first > 0 && isData(rows[first - 1])) first--;
  return first;
}

export function readTable(file: InputFile, role: CommaRole): Table {
  const lines = linesOf(file);
  if (lines.length === 0) throw faultIn(file, undefined, "the table is empty");
  const separator = separatorOf(file, lines, role);
  const all = lines.map(({ line, text }) => ({ line, cells: splitLine(text, separator) }));
  const numeric = numericColumns(all);
  const first = firstDataRow(all, numeric);
  if (first < 0) throw faultIn(file, undefined, "the table has no column of numbers");

  const isOneColumn = separator === SPACES && all[first].cells.length === 1;
  const above = all.slice(0, first).findLast(({ cells }) => !cells.every(isMissing))?.cells ?? [];
  const header = isOneColumn && above.length > 0 ? [above.join(" ")] : above;
  const rows = all.slice(first).filter(({ cells }) => !TOTAL.test(cells[0]) && cells.join() !== above.join());
  const width = Math.max(header.length, all[first].cells.length);
  const wide = rows.find(({ cells }) => cells.slice(width).some(isNumber));
  if (wide) throw faultIn(file, wide.line, "this row has more numbers than the first; a decimal comma needs quotes");
  if (separator === "," && header.length > 1 && all[first].cells.slice(header.length).some(isNumber)) {
    throw faultIn(file, all[first].line, "this row has more cells than the header; a decimal comma needs quotes");
  }
  return { file, header, rows, numeric };
}
