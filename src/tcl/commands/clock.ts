/** The wall clock: `clock` and `time`. */
import { choose, command, ensemble, takeOptions, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { Jump } from "../jump.js";
import { list } from "../values/list.js";
import { toBool, toInt } from "../values/numbers.js";
import { double, toText, type Value } from "../values/value.js";
import { iterate } from "./control.js";

const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAY_MS = 86_400_000;
const UNITS: Readonly<Record<string, { seconds?: number; days?: number; months?: number }>> = {
  seconds: { seconds: 1 },
  minutes: { seconds: 60 },
  hours: { seconds: 3600 },
  days: { days: 1 },
  weeks: { days: 7 },
  months: { months: 1 },
  years: { months: 12 },
};
const COMPOUND_FIELDS: Readonly<Record<string, string>> = {
  "+": "%a %b %e %H:%M:%S %Z %Y",
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%Y",
  F: "%Y-%m-%d",
  h: "%b",
  R: "%H:%M",
  T: "%H:%M:%S",
  x: "%m/%d/%Y",
  X: "%H:%M:%S",
};

function scriptClockMs({ hooks, host }: Interp): number {
  return hooks.scriptClockMs?.() ?? host.wallClockMs();
}

function twoDigits(number: number, filler = "0"): string {
  return String(number).padStart(2, filler);
}

function fieldsOf(seconds: number, offsetMinutes: number): Record<string, string | number> {
  const date = new Date((seconds + offsetMinutes * 60) * 1000);
  if (Number.isNaN(date.getTime())) throw new TclError("integer value too large to represent");
  const [year, month, day, weekday, hour] = [
    date.getUTCFullYear(),
    date.getUTCMonth(),
    date.getUTCDate(),
    date.getUTCDay(),
    date.getUTCHours(),
  ];
  const distance = Math.abs(offsetMinutes);
  const zone = `${offsetMinutes < 0 ? "-" : "+"}${twoDigits(Math.floor(distance / 60))}${twoDigits(distance % 60)}`;
  const dayOfYear = Math.floor((date.getTime() - Date.UTC(year, 0)) / DAY_MS) + 1;
  const names = { A: DAYS[weekday], a: DAYS[weekday].slice(0, 3), B: MONTHS[month], b: MONTHS[month].slice(0, 3) };
  const days = {
    d: twoDigits(day),
    e: twoDigits(day, " "),
    j: String(dayOfYear).padStart(3, "0"),
    u: weekday || 7,
    w: weekday,
  };
  const hours = {
    H: twoDigits(hour),
    k: twoDigits(hour, " "),
    I: twoDigits(hour % 12 || 12),
    l: twoDigits(hour % 12 || 12, " "),
    p: hour < 12 ? "AM" : "PM",
  };
  const rest = {
    m: twoDigits(month + 1),
    y: twoDigits(year % 100),
    Y: year,
    M: twoDigits(date.getUTCMinutes()),
    S: twoDigits(date.getUTCSeconds()),
  };
  return {
    ...names,
    ...days,
    ...hours,
    ...rest,
    s: seconds,
    z: zone,
    Z: distance === 0 ? "UTC" : zone,
    n: "\n",
    t: "\t",
    "%": "%",
  };
}

function formatClock([secondsWord, ...args]: Value[]): string {
  const seconds = toInt(secondsWord);
  const options = takeOptions(args, ["-format", "-gmt"], 0, ["-format", "-gmt"]);
  const isUniversal = toBool(options.get("-gmt") ?? 0);
  const fields = fieldsOf(seconds, isUniversal ? 0 : -new Date(seconds * 1000).getTimezoneOffset());
  if (isUniversal) fields.Z = "GMT";
  const fill = (template: string): string =>
    template.replace(/%(.)/g, (whole, letter: string) =>
      COMPOUND_FIELDS[letter] ? fill(COMPOUND_FIELDS[letter]) : String(fields[letter] ?? whole),
    );
  return fill(toText(options.get("-format") ?? "%a %b %d %H:%M:%S %Z %Y"));
}

/** Days and longer units move the calendar, and keep the time of day. */
function addToClock([start, ...words]: Value[]): number {
  const optionsAt = words.findIndex((word, at) => at % 2 === 0 && /^-[a-z]/.test(toText(word)));
  const options = takeOptions(optionsAt < 0 ? [] : words.splice(optionsAt), ["-gmt"], 0, ["-gmt"]);
  const zone = toBool(options.get("-gmt") ?? 0) ? "UTC" : "";
  const date = new Date(toInt(start) * 1000);
  for (let at = 0; at < words.length; at += 2) {
    const unit = choose(words[at + 1] ?? "", Object.keys(UNITS), "unit");
    const { seconds = 0, days = 0, months = 0 } = UNITS[unit];
    const [count, day] = [toInt(words[at]), date[`get${zone}Date`]()];
    if (seconds) date.setTime(date.getTime() + 1000 * count * seconds);
    else date[`set${zone}Month`](date[`get${zone}Month`]() + count * months, day + count * days);
    // A day that the month lacks becomes its last.
    if (months && date[`get${zone}Date`]() !== day) date[`set${zone}Date`](0);
  }
  if (Number.isNaN(date.getTime())) throw new TclError("integer value too large to represent");
  return date.getTime() / 1000;
}

function time([script, countWord = 1]: Value[], interp: Interp): Value {
  const count = toInt(countWord);
  const code = interp.compiler.script(script);
  const startMs = interp.host.wallClockMs();
  for (let round = 0; round < count; round++) {
    const result = iterate(code, interp);
    if (result instanceof Jump) return result;
  }
  const micros = count > 0 ? Math.round((interp.host.wallClockMs() - startMs) * 1000) : 0;
  return list([count > 1 ? double(micros / count) : micros, "microseconds", "per", "iteration"]);
}

export const CLOCK_COMMANDS: CommandTable = {
  time: command("time command ?count?", 1, 2, time),
  clock: ensemble("clock", {
    add: command("clock add clockval ?number units?... ?-gmt boolean?", 1, Infinity, addToClock),
    clicks: command("clock clicks ?-switch?", 0, 1, ([unit = "-microseconds"], interp) =>
      Math.floor(
        scriptClockMs(interp) * (choose(unit, ["-milliseconds", "-microseconds"]) === "-milliseconds" ? 1 : 1000),
      ),
    ),
    format: command("clock format clockval ?-format string? ?-gmt boolean?", 1, 5, formatClock),
    microseconds: command("clock microseconds", 0, 0, (_, interp) => Math.floor(scriptClockMs(interp) * 1000)),
    milliseconds: command("clock milliseconds", 0, 0, (_, interp) => Math.floor(scriptClockMs(interp))),
    seconds: command("clock seconds", 0, 0, (_, interp) => Math.floor(scriptClockMs(interp) / 1000)),
  }),
};
