/** Tcl's own event loop, which runs on the wall clock and only within `update` and `vwait`. */
import { choose, command, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { list } from "../values/list.js";
import { asNumeric, toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import type { VariableTrace } from "../variable.js";
import { asScript } from "./evaluation.js";

interface Timer {
  readonly id: string;
  readonly script: Value;
  readonly dueMs: number;
  readonly isIdle: boolean;
}

class Timers {
  pending: Timer[] = [];
  private count = 0;

  constructor(private readonly interp: Interp) {}

  add(script: Value, delayMs: number | undefined): string {
    const id = `after#${this.count++}`;
    this.pending.push({
      id,
      script,
      dueMs: this.interp.host.wallClockMs() + (delayMs ?? 0),
      isIdle: delayMs === undefined,
    });
    return id;
  }

  cancel(timer: Timer | undefined): void {
    this.pending = this.pending.filter((each) => each !== timer);
  }

  /** Runs the next script that is due, if there is one. Idle scripts come last. */
  runOne(onlyIdle: boolean): boolean {
    const nowMs = this.interp.host.wallClockMs();
    const due = this.pending.filter((timer) => timer.isIdle || (!onlyIdle && timer.dueMs <= nowMs));
    const [next] = due.sort((a, b) => Number(a.isIdle) - Number(b.isIdle) || a.dueMs - b.dueMs);
    this.cancel(next);
    if (next) this.interp.evalGlobal(next.script);
    return next !== undefined;
  }
}

function after([first, ...words]: Value[], interp: Interp): Value | void {
  const timers = interp.state(Timers);
  if (asNumeric(first) !== undefined) {
    return words.length > 0 ? timers.add(asScript(words), toInt(first)) : interp.host.sleep(toInt(first));
  }
  const action = choose(first, ["cancel", "idle", "info"], "argument");
  if (action === "idle") return timers.add(asScript(words), undefined);
  const text = toText(asScript(words));
  const timer = timers.pending.findLast(({ id, script }) => id === text || toText(script) === text);
  if (action === "cancel") return timers.cancel(timer);
  if (words.length === 0) return list(timers.pending.map(({ id }) => id).reverse());
  if (!timer) throw new TclError(`event "${text}" doesn't exist`);
  return list([timer.script, timer.isIdle ? "idle" : "timer"]);
}

function vwait([name]: Value[], interp: Interp): void {
  const timers = interp.state(Timers);
  const variable = interp.globals.target(toText(name));
  const seen = { change: false };
  const trace: VariableTrace = { accesses: ["write", "unset"], fire: () => void (seen.change = true) };
  variable.addTrace(trace);
  try {
    while (!seen.change) {
      if (timers.pending.length === 0)
        throw new TclError(`can't wait for variable "${toText(name)}": would wait forever`);
      if (!timers.runOne(false)) interp.host.sleep(1);
    }
  } finally {
    variable.removeTrace(trace);
  }
}

export const TIMER_COMMANDS: CommandTable = {
  after: command("after option ?arg ...?", 1, Infinity, after),
  vwait: command("vwait name", 1, 1, vwait),
  update: command("update ?idletasks?", 0, 1, (args, interp) => {
    while (interp.state(Timers).runOne(args.length > 0));
  }),
};
