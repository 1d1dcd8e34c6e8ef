import { command, takeOptions, type CommandTable } from "../command.js";
import type { Interp } from "../interp.js";
import { outputOf, PipelineBuilder, searchPathOf } from "../io/pipeline.js";
import { list } from "../values/list.js";
import { toText, type Value } from "../values/value.js";

function exec(args: Value[], interp: Interp): Value {
  const options = takeOptions(args, ["-ignorestderr", "-keepnewline", "--"], 1);
  const words = args.map(toText);
  const { stdout, stderr } = interp.host;
  if (words.at(-1) === "&") {
    const builder = new PipelineBuilder(interp, words.slice(0, -1));
    return list(builder.launch(stdout, stderr, (programs, pipeline) => programs.start(pipeline)) ?? []);
  }
  const errors = options.has("-ignorestderr") ? stderr : "capture";
  const result = new PipelineBuilder(interp, words).launch("capture", errors, (programs, pipeline) =>
    programs.run(pipeline),
  );
  return result ? outputOf(result, options.has("-keepnewline")) : "";
}

export const PROGRAM_COMMANDS: CommandTable = {
  exec: command("exec ?-option ...? arg ?arg ...?", 1, Infinity, exec),
  auto_execok: command("auto_execok name", 1, 1, ([name], interp) => {
    const path = interp.host.programs?.find(toText(name), searchPathOf(interp));
    return list(path === undefined ? [] : [path]);
  }),
  pid: command("pid ?channelId?", 0, 1, ([channel], { channels, hooks, host }) =>
    channel === undefined ? (hooks.scriptProcessId?.() ?? host.processId) : channels.get(channel).connection?.processId,
  ),
};
