import type { PacketChoice } from "../engines/options.js";
import { UsageError } from "./errors.js";
import type { ClassDefault } from "./request.js";
import { isValidSeed, LARGEST_SEED } from "./seeds.js";

export const SOLVERS = ["dopri5", "rk4", "odex"] as const;
const UNITS_PER_SECOND: Readonly<Record<string, number>> = { "": 1, s: 1, ms: 1e3, us: 1e6, min: 1 / 60, h: 1 / 3600 };
const NUMBER_AND_UNIT = /^((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(|s|ms|us|min|h)$/;

/** A positive time, such as `2.5`, `2.5s` or `10ms`, in seconds. */
export function parseSeconds(text: string): number {
  const match = NUMBER_AND_UNIT.exec(text.trim());
  const seconds = match ? Number(match[1]) / UNITS_PER_SECOND[match[2]] : NaN;
  if (seconds > 0 && seconds < Infinity) return seconds;
  throw new UsageError("expected a time above 0, such as 2.5, 10ms or 3min");
}

export function parsePacketChoice(text: string): PacketChoice {
  if (text === "choose" || text === "all" || text === "auto" || text === "none") return { kind: text };
  if (/^fid=-?\d+(,-?\d+)*$/.test(text)) return { kind: "flow-ids", flowIds: text.slice(4).split(",").map(Number) };
  const share = /^[\d.]+%$/.test(text) ? Number(text.slice(0, -1)) / 100 : NaN;
  if (share === 0) return { kind: "none" };
  if (share === 1) return { kind: "all" };
  if (share < 1) return { kind: "share", share };
  throw new UsageError("expected choose, all, none, auto, flow ids such as fid=1,3, or a share such as 10%");
}

export function parseClassDefault(text: string): ClassDefault {
  const match = /^\s*([\w/:]+)\s+([\w()]+)\s*=\s*(.*\S)\s*$/s.exec(text);
  if (!match) throw new UsageError("expected a class, a variable and a value, as in 'Queue/RED thresh_=10'");
  return { className: match[1], variable: match[2], value: match[3] };
}

export function parseTolerance(text: string): number {
  const tolerance = Number(text);
  if (tolerance >= 1e-12 && tolerance < 1) return tolerance;
  throw new UsageError("expected a number from 1e-12 to below 1");
}

export function parseSeed(text: string): number {
  if (/^\d+$/.test(text) && isValidSeed(Number(text))) return Number(text);
  throw new UsageError(`expected a whole number from 1 to ${LARGEST_SEED}`);
}

export function parseChoice<Choice extends string>(text: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((name) => name === text);
  if (choice === undefined) throw new UsageError(`expected one of ${choices.join(", ")}`);
  return choice;
}
