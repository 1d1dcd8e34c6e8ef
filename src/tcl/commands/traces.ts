/** `trace`, for variables. */
import { choose, command, ensemble, type CommandFunction, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { Interp } from "../interp.js";
import { list, listText, toList } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import { variableError, type Access, type VariableTrace } from "../variable.js";

const ACCESSES: readonly Access[] = ["array", "read", "write", "unset"];

/** The older forms of the command write each access as its first letter. */
function parseAccesses(value: Value, isOldForm: boolean): Access[] {
  if (!isOldForm) {
    const named = toList(value).map((word) => choose(word, ACCESSES.toSorted(), "operation"));
    return ACCESSES.filter((access) => named.includes(access));
  }
  const letters = toText(value);
  if (!/^[rwua]+$/.test(letters)) throw new TclError(`bad operations "${letters}": should be one or more of rwua`);
  return ACCESSES.filter((access) => letters.includes(access[0]));
}

function add([target, accesses, prefix]: Value[], interp: Interp, isOldForm: boolean): void {
  const script = toText(prefix);
  interp.frame.target(toText(target)).addTrace({
    accesses: parseAccesses(accesses, isOldForm),
    command: script,
    fire(name, key, access) {
      try {
        interp.eval(`${script} ${listText([name, key ?? "", isOldForm ? access[0] : access])}`);
      } catch (error) {
        if (!(error instanceof TclError) || error.details.fatal) throw error;
        if (access !== "unset") throw variableError(access, name, key, error.message);
      }
    },
  });
}

function remove([target, accesses, script]: Value[], { frame }: Interp, isOldForm: boolean): void {
  const variable = frame.target(toText(target));
  const wanted = parseAccesses(accesses, isOldForm).join();
  variable.removeTrace(
    variable.traces.find((trace) => trace.command === toText(script) && trace.accesses.join() === wanted),
  );
}

function describe([target]: Value[], { frame }: Interp, isOldForm: boolean): Value {
  const accessesOf = ({ accesses }: VariableTrace): Value =>
    isOldForm ? accesses.map((access) => access[0]).join("") : list(accesses);
  const traces = frame.target(toText(target)).traces.filter((trace) => trace.command !== undefined);
  return list(traces.map((trace) => list([accessesOf(trace), trace.command!])));
}

type Action = (args: Value[], interp: Interp, isOldForm: boolean) => Value | void;

function oldForm(usage: string, count: number, action: Action): CommandFunction {
  return command(`trace ${usage}`, count, count, (args, interp) => action(args, interp, true));
}

function newForm(usage: string, count: number, action: Action): CommandFunction {
  return command(`trace ${usage}`, count + 1, count + 1, ([kind, ...args], interp) => {
    const chosen = choose(kind, ["execution", "command", "variable"]);
    if (chosen !== "variable") throw new TclError(`${chosen} traces are not supported; only variables can be traced`);
    return action(args, interp, false);
  });
}

export const TRACE_COMMANDS: CommandTable = {
  trace: ensemble("trace", {
    add: newForm("add variable name opList command", 3, add),
    info: newForm("info variable name", 1, describe),
    remove: newForm("remove variable name opList command", 3, remove),
    variable: oldForm("variable name ops command", 3, add),
    vdelete: oldForm("vdelete name ops command", 3, remove),
    vinfo: oldForm("vinfo name", 1, describe),
  }),
};
