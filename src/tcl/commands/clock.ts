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
const UNIT_SECONDS = { seconds: 1, minutes: 60, hours: 3600, days: 86_400, weeks: 604_800 };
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

function addToClock([start, ...steps]: Value[]): number {
  const units = Object.keys(UNIT_SECONDS) as (keyof typeof UNIT_SECONDS)[];
  let seconds = toInt(start);
  for (let at = 0; at < steps.length; at += 2)
    seconds += toInt(steps[at]) * UNIT_SECONDS[choose(steps[at + 1] ?? "", units, "unit")];
  return seconds;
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
    add: command("clock add clockval ?number units?...", 1, Infinity, addToClock),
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
