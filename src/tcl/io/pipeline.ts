/** The words of `exec` and of `open |...`. */
import { decodeLeniently } from "../../parser/decode.js";
import { TclError } from "../errors.js";
import type { Destination, OpenMode, Pipeline, PipelineResult, Programs, Stage, Stream } from "../host.js";
import type { Interp } from "../interp.js";
import { list } from "../values/list.js";
import { toText } from "../values/value.js";
import { attempt } from "./failures.js";

const REDIRECTION = /^(?:<[<@]?|2>@1$|2>[>@]?|>>&?|>&?@?)/;
/** Programs that only show a result. A script that ends by starting one has done its work without it. */
const VIEWERS =
  /^(?:nam|nam-[\d.]+|xgraph|gnuplot|xplot|xmgrace|xmgr|xv|gv|ghostview|evince|okular|eog|display|gedit|xdg-open|tracegraph|trgraph)(?:\.exe)?$/;

export function searchPathOf(interp: Interp): string | undefined {
  const path = interp.getVariable("env(PATH)");
  return path === undefined ? undefined : toText(path);
}

function environmentOf(interp: Interp): Record<string, string> {
  const variables = [...(interp.globals.lookUp("env")?.elements ?? [])];
  return Object.fromEntries(
    variables.flatMap(([name, { value }]) => (value === undefined ? [] : [[name, toText(value)]])),
  );
}

/** Reads a pipeline's words and opens the files that they name. */
export class PipelineBuilder {
  private readonly stages: { words: string[]; mergesErrors: boolean }[] = [{ words: [], mergesErrors: false }];
  private readonly redirections: [operator: string, target: string][] = [];
  private readonly opened: Stream[] = [];

  constructor(
    private readonly interp: Interp,
    words: readonly string[],
  ) {
    for (let at = 0; at < words.length; at++) {
      const word = words[at];
      const operator = REDIRECTION.exec(word)?.[0];
      if (word === "|" || word === "|&") {
        this.stages.at(-1)!.mergesErrors = word === "|&";
        this.stages.push({ words: [], mergesErrors: false });
      } else if (operator === undefined) this.stages.at(-1)!.words.push(word);
      else if (operator === "2>@1") this.stages.at(-1)!.mergesErrors = true;
      else if (word === operator && at + 1 === words.length) {
        throw new TclError(`can't specify "${word}" as last word in command`);
      } else this.redirections.push([operator, word.slice(operator.length) || words[++at]]);
    }
    if (this.stages.some((stage) => stage.words.length === 0)) throw new TclError("illegal use of | or |& in command");
  }

  /**
   * Hands the pipeline to `launch`, with `output` and `errors` wherever the words do not redirect them. If it only lacks
   * a viewer, that is said instead and the result is undefined.
   */
  launch<T>(
    output: Destination,
    errors: Destination,
    launch: (programs: Programs, pipeline: Pipeline) => T,
  ): T | undefined {
    const { interp } = this;
    const { programs, stdin } = interp.host;
    const missing = this.stages
      .map(({ words }) => words[0])
      .filter((name) => !programs?.find(name, searchPathOf(interp)));
    const needed = missing.find((name) => !VIEWERS.test(name.slice(name.lastIndexOf("/") + 1)));
    if (needed !== undefined) {
      const reason = programs ? "no such file or directory" : "--safe allows no programs";
      throw new TclError(`couldn't execute "${needed}": ${reason}`, {
        word: needed,
        code: list(["POSIX", "ENOENT", reason]),
      });
    }
    if (!programs || missing.length > 0) {
      interp.notice(`${missing[0]} ${programs ? "is not installed" : "is not run under --safe"}; going on without it`);
      return undefined;
    }
    interp.channels.flushAll();
    try {
      const stages: readonly Stage[] = this.stages;
      const pipeline = this.redirections.reduce<Pipeline>(
        (sofar, [operator, target]) => ({ ...sofar, ...this.redirect(operator, target) }),
        { stages, env: environmentOf(interp), input: stdin, output, errors },
      );
      return attempt(`couldn't execute "${stages[0].words[0]}"`, () => launch(programs, pipeline));
    } finally {
      for (const stream of this.opened) stream.close?.();
    }
  }

  private redirect(operator: string, target: string): Partial<Pipeline> {
    if (operator === "<<") return { input: Buffer.from(target) };
    const reads = operator[0] === "<";
    const stream = operator.endsWith("@") ? this.channelStream(target, reads) : this.fileStream(target, operator);
    if (reads) return { input: stream };
    if (operator[0] === "2") return { errors: stream };
    return operator.includes("&") ? { output: stream, errors: stream } : { output: stream };
  }

  private channelStream(name: string, reads: boolean): Stream {
    const channel = this.interp.channels.get(name);
    channel.require(reads ? "read" : "write");
    attempt(`couldn't share "${channel.path}"`, () => channel.stream.share?.());
    return channel.stream;
  }

  private fileStream(path: string, operator: string): Stream {
    const append = operator.includes(">>");
    const mode: OpenMode = operator === "<" ? { read: true } : { write: true, create: true, append, truncate: !append };
    const what = `couldn't ${mode.read ? "read" : "write"} file "${path}"`;
    this.opened.push(attempt(what, () => this.interp.host.files.open(path, mode)));
    return this.opened.at(-1)!;
  }
}

/** What the programs printed. As in Tcl, it is an error if one failed or wrote to standard error. */
export function outputOf({ output, errors, ends }: PipelineResult, keepsNewline = false): string {
  const failed = ends.findLast(({ exitCode, signal }) => exitCode !== 0 || signal !== undefined);
  let text = decodeLeniently(output).replaceAll("\r\n", "\n") + decodeLeniently(errors);
  if (failed?.signal) text += `child killed: ${failed.signal}\n`;
  else if (failed && errors.length === 0) text += "child process exited abnormally";
  if (!keepsNewline && text.endsWith("\n")) text = text.slice(0, -1);
  if (!failed && errors.length === 0) return text;
  const code = failed && [
    failed.signal ? "CHILDKILLED" : "CHILDSTATUS",
    failed.processId,
    failed.signal ?? failed.exitCode,
  ];
  throw new TclError(text, { code: code && list(code) });
}
