import type { DelaySamples, LoadShape } from "../../network/domains.js";
import { type ColumnOptions, columnNamed, readColumn } from "./columns.js";
import { faultIn, type InputFile, quoted } from "./input-file.js";
import { RATE, TIME } from "./quantities.js";
import { type CommaRole, readTable, type Table } from "./table.js";

export interface TableOptions extends ColumnOptions {
  readonly column?: string;
}

interface DelayOptions extends TableOptions {
  /** Round trips are halved. By default, ping's times and a column headed RTT are round trips. */
  readonly isRoundTrip?: boolean;
}

/** `time=12.3 ms`, `Zeit<1ms` and the like. A summary has several in a line, or slashes between its numbers. */
const PING_TIME = /[=<] ?(\d{1,9}(?:[.,]\d{1,9})?)\s?(?:ms|мс)/gi;
const PING_BANNER = /^PING6?[ (]|^Pinging |ping statistics/m;
const DELAY_NAME = /delay|latency|rtt|round.?trip|owd|one.?way/i;
const ROUND_TRIP_NAME = /rtt|round.?trip/i;

/** The replies in the output of ping on Linux, macOS or Windows, in any language. */
function pingSeconds(file: InputFile): number[] {
  const seconds: number[] = [];
  for (const line of file.text.split("\n")) {
    const times = [...line.matchAll(PING_TIME)];
    if (times.length !== 1 || !line.slice(0, times[0].index).includes(":") || line.includes("DUP!")) continue;
    const milliseconds = Number(times[0][1].replace(",", "."));
    seconds.push((times[0][0].startsWith("<") ? milliseconds / 2 : milliseconds) * 1e-3);
  }
  if (seconds.length === 0 && PING_BANNER.test(file.text)) throw faultIn(file, undefined, "ping got no reply");
  return seconds;
}

function commaRoleOf({ decimal, column }: TableOptions): CommaRole {
  if (decimal === ",") return "decimal";
  return decimal === "." || /^\d+$/.test(column ?? "") ? "separator" : undefined;
}

function delayColumn(table: Table, wanted: string | undefined): number {
  if (wanted !== undefined) return columnNamed(table, wanted);
  const { file, header, numeric } = table;
  const named = numeric.filter((column) => DELAY_NAME.test(header[column] ?? ""));
  if (numeric.length === 1 || named.length === 1) return named[0] ?? numeric[0];
  const choices = numeric.map((column) => quoted(header[column] || String(column + 1))).join(", ");
  throw faultIn(file, undefined, `several columns could hold the delays; add column= with one of ${choices}`);
}

function tableSeconds(file: InputFile, options: DelayOptions): { seconds: number[]; isRoundTrip: boolean } {
  const table = readTable(file, commaRoleOf(options));
  const column = delayColumn(table, options.column);
  const seconds = readColumn(table, column, TIME, options).filter((value) => value !== undefined);
  if (seconds.length === 0) throw faultIn(file, undefined, "the column of delays is empty");
  return { seconds, isRoundTrip: ROUND_TRIP_NAME.test(table.header[column] ?? "") };
}

/** Reads a column of numbers, a table with such a column, or the output of ping. */
export function readDelays(file: InputFile, options: DelayOptions): DelaySamples {
  const replies = pingSeconds(file);
  const { seconds, isRoundTrip } =
    replies.length > 0 ? { seconds: replies, isRoundTrip: true } : tableSeconds(file, options);
  const scale = (options.isRoundTrip ?? isRoundTrip) ? 0.5 : 1;
  return Float64Array.from(seconds, (value) => value * scale).sort();
}

/** Reads a table of times and rates. The times are the first column of numbers, unless another is headed so. */
export function readLoadTable(file: InputFile, options: TableOptions): LoadShape {
  const table = readTable(file, "separator");
  const timeColumn =
    table.numeric.find((column) => /time|second/i.test(table.header[column] ?? "")) ?? table.numeric[0];
  const other = table.numeric.find((column) => column !== timeColumn);
  const rateColumn = options.column === undefined ? other : columnNamed(table, options.column);
  if (rateColumn === undefined || (options.column === undefined && table.numeric.length > 2)) {
    throw faultIn(file, undefined, "a load needs one column of times and one of rates; column= chooses among several");
  }
  const times = readColumn(table, timeColumn, TIME, { decimal: options.decimal, usualUnit: "s" });
  const rates = readColumn(table, rateColumn, RATE, options);
  const seconds: number[] = [];
  const bitsPerSecond: number[] = [];
  for (const [index, time] of times.entries()) {
    const [rate, { line }] = [rates[index], table.rows[index]];
    if (time === undefined || rate === undefined) throw faultIn(file, line, "a time or a rate is missing");
    if (time <= (seconds.at(-1) ?? -1)) throw faultIn(file, line, "the times must rise");
    seconds.push(time);
    bitsPerSecond.push(rate);
  }
  return { kind: "table", seconds, bitsPerSecond };
}
