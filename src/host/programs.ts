import type { StdioOptions } from "node:child_process";
import * as fs from "node:fs";
import { delimiter, join, resolve } from "node:path";
import type { Connection, Destination, OpenMode, Pipeline, PipelineResult, ProgramEnd } from "../tcl/host.js";
import { HostError, type Programs, type Stream } from "../tcl/host.js";
import { MAX_STRING_LENGTH } from "../tcl/limits.js";
import { loadModule } from "./late-modules.js";
import { DescriptorStream } from "./streams.js";
import { asHostError, codeOf, system } from "./system-errors.js";

const NOTHING = new Uint8Array(0);
const SIGNAL_BASE = 128;
const { O_RDONLY, O_WRONLY, O_NONBLOCK } = fs.constants;

interface Supervision {
  readonly poll: () => void;
  readonly timeLeftMs: (() => number) | undefined;
}

function isProgram(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

function descriptorOf(end: Uint8Array | Destination): number | undefined {
  return typeof end === "object" && !(end instanceof Uint8Array) ? end.descriptor : undefined;
}

/**
 * Node can neither join programs by pipes nor learn how one ended without its event loop, so the shell does both.
 * The words are its positional parameters, and it never reads them as code. Each stage reports on descriptor 3.
 */
function shellCommand({ stages, errors, output }: Pipeline): string[] {
  let parameter = 0;
  const parts = stages.map(({ words, mergesErrors }, index) => {
    const program = words.map(() => `"\${${++parameter}}"`).join(" ");
    return `{ (exec ${program} ${mergesErrors ? "2>&1" : "2>&4"} 3>&- 4>&-); echo ${index} $? >&3; }`;
  });
  const setUp = `exec 4>&${errors === output && errors !== "capture" ? 1 : 2} 2>/dev/null; `;
  return ["-c", setUp + parts.join(" | "), "sh", ...stages.flatMap(({ words }) => words)];
}

function parseEnds(report: Uint8Array, processId: number): ProgramEnd[] {
  const signals = Object.entries(loadModule("node:os").constants.signals);
  return Array.from(
    Buffer.from(report)
      .toString()
      .matchAll(/(\d+) (\d+)/g),
  )
    .sort((a, b) => Number(a[1]) - Number(b[1]))
    .map(([, , status]) => {
      const exitCode = Number(status);
      return { processId, exitCode, signal: signals.find(([, number]) => number === exitCode - SIGNAL_BASE)?.[0] };
    });
}

function drain(stream: Stream): Uint8Array {
  const chunks: Uint8Array[] = [];
  for (;;) {
    const chunk = new Uint8Array(4096);
    const count = stream.read!(chunk);
    if (count === 0) return Buffer.concat(chunks);
    chunks.push(chunk.subarray(0, count));
  }
}

/** Files and named pipes that exist only as descriptors. */
class Scratch {
  private readonly folder = fs.mkdtempSync(join(loadModule("node:os").tmpdir(), "fluidns-"));
  private readonly lent: number[] = [];
  private count = 0;

  /** Returns a descriptor for us and one for the programs. */
  file(contents: Uint8Array): [ours: number, theirs: number] {
    const path = this.nextPath();
    fs.writeFileSync(path, contents);
    return [fs.openSync(path, "r"), this.lend(fs.openSync(path, "r+"))];
  }

  /** Our end does not block, so that a stop is noticed while we wait. */
  pipe(weRead: boolean): [ours: number, theirs: number] {
    const path = this.nextPath();
    loadModule("node:child_process").execFileSync("mkfifo", [path]);
    this.lend(fs.openSync(path, "r+"));
    const ours = fs.openSync(path, (weRead ? O_RDONLY : O_WRONLY) | O_NONBLOCK);
    return [ours, this.lend(fs.openSync(path, weRead ? O_WRONLY : O_RDONLY))];
  }

  /** A descriptor from which the programs read `input`. */
  source(input: Uint8Array | Stream): number | "ignore" {
    if (!(input instanceof Uint8Array)) return input.descriptor ?? "ignore";
    const [ours, theirs] = this.file(input);
    this.lend(ours);
    return theirs;
  }

  release(): void {
    for (const descriptor of this.lent) fs.closeSync(descriptor);
    fs.rmSync(this.folder, { recursive: true });
  }

  private lend(descriptor: number): number {
    this.lent.push(descriptor);
    return descriptor;
  }

  private nextPath(): string {
    return join(this.folder, String(this.count++));
  }
}

/** Hands captured bytes to a stream that no program could inherit. What the caller wanted captured comes back. */
function deliver(bytes: Uint8Array | null, destination: Destination): Uint8Array {
  if (destination === "capture") return bytes ?? NOTHING;
  if (bytes?.length) destination.write?.(bytes);
  return NOTHING;
}

export class NodePrograms implements Programs {
  constructor(
    private readonly cwd: () => string,
    private readonly supervision: Supervision,
  ) {}

  find(name: string, searchPath = "/usr/local/bin:/usr/bin:/bin"): string | undefined {
    const folders = name.includes("/") ? [""] : searchPath.split(delimiter);
    return folders.map((folder) => resolve(this.cwd(), folder, name)).find(isProgram);
  }

  run(pipeline: Pipeline): PipelineResult {
    const { stages, input, output, errors, env } = pipeline;
    const isSingle = stages.length === 1 && !stages[0].mergesErrors;
    const [program, ...args] = isSingle ? stages[0].words : ["/bin/sh", ...shellCommand(pipeline)];
    const stdin = input instanceof Uint8Array ? "pipe" : (input.descriptor ?? "ignore");
    const timeLeftMs = this.supervision.timeLeftMs?.() ?? Infinity;
    const result = system(() =>
      loadModule("node:child_process").spawnSync(program, args, {
        cwd: this.cwd(),
        env,
        input: input instanceof Uint8Array ? input : undefined,
        stdio: [stdin, descriptorOf(output) ?? "pipe", descriptorOf(errors) ?? "pipe", isSingle ? "ignore" : "pipe"],
        maxBuffer: MAX_STRING_LENGTH,
        timeout: timeLeftMs < 2 ** 31 ? Math.max(Math.ceil(timeLeftMs), 0) + 1 : undefined,
        killSignal: "SIGKILL",
      }),
    );
    this.supervision.poll();
    if (codeOf(result.error) === "ENOBUFS") throw new HostError("ENOBUFS", "its output is too large to keep");
    if (result.error && codeOf(result.error) !== "EPIPE") throw asHostError(result.error);
    const end = { processId: result.pid, exitCode: result.status ?? 1, signal: result.signal ?? undefined };
    return {
      output: deliver(result.stdout, output),
      errors: deliver(result.stderr, errors),
      ends: isSingle || result.signal ? [end] : parseEnds(result.output[3]!, result.pid),
    };
  }

  start(pipeline: Pipeline): number[] {
    return this.withScratch((scratch) => {
      const [output, errors] = [pipeline.output, pipeline.errors].map(
        (end) => descriptorOf(end) ?? ("ignore" as const),
      );
      const [report, reporter] = scratch.file(NOTHING);
      fs.closeSync(report);
      return [this.launch(pipeline, [scratch.source(pipeline.input), output, errors, reporter])];
    });
  }

  connect(pipeline: Pipeline, mode: OpenMode): Connection {
    return this.withScratch((scratch) => {
      const wrap = (ends: [number, number] | undefined): DescriptorStream | undefined =>
        ends && new DescriptorStream(ends[0], this.supervision.poll);
      const captured = (end: Destination): [number, number] | undefined =>
        descriptorOf(end) === undefined ? scratch.file(NOTHING) : undefined;
      const input = mode.write ? scratch.pipe(false) : undefined;
      const output = mode.read ? scratch.pipe(true) : captured(pipeline.output);
      const errors = captured(pipeline.errors);
      const report = scratch.pipe(true);
      const processId = this.launch(pipeline, [
        input?.[1] ?? scratch.source(pipeline.input),
        output?.[1] ?? descriptorOf(pipeline.output),
        errors?.[1] ?? descriptorOf(pipeline.errors),
        report[1],
      ]);
      const [writer, reader] = [wrap(input), mode.read ? wrap(output) : undefined];
      const collect = (ends: [number, number] | undefined): Uint8Array => {
        const stream = wrap(ends);
        try {
          return stream ? drain(stream) : NOTHING;
        } finally {
          stream?.close();
        }
      };
      return {
        processId,
        stream: {
          read: reader?.read.bind(reader),
          write: writer?.write.bind(writer),
          close: () => [writer, reader].forEach((end) => end?.close()),
        },
        finish: () => ({
          ends: parseEnds(collect(report), processId),
          output: mode.read ? NOTHING : deliver(collect(output), pipeline.output),
          errors: deliver(collect(errors), pipeline.errors),
        }),
      };
    });
  }

  private launch(pipeline: Pipeline, stdio: StdioOptions): number {
    const options = { cwd: this.cwd(), env: pipeline.env, stdio };
    const child = loadModule("node:child_process").spawn("/bin/sh", shellCommand(pipeline), options);
    // A failure to start shows at once, as a missing process id.
    child.on("error", () => {}).unref();
    if (child.pid === undefined) throw new HostError("ENOENT", "could not start /bin/sh");
    return child.pid;
  }

  private withScratch<T>(work: (scratch: Scratch) => T): T {
    return system(() => {
      const scratch = new Scratch();
      try {
        return work(scratch);
      } finally {
        scratch.release();
      }
    });
  }
}
