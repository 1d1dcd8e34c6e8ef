import { execFileSync, spawnSync } from "node:child_process";
import { type Finished, finished, projectPath, type Script, type ScriptOptions, stageScript } from "./scratch.js";

interface ProgramOptions {
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string | Uint8Array;
}

/** Throws if the program is not installed. */
export function runProgram(
  program: string,
  args: readonly string[],
  folder: string,
  options: ProgramOptions = {},
): Finished {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    cwd: folder,
    env: { ...process.env, ...options.env },
    input: options.input,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    timeout: 280_000,
  });
  if (error) throw new Error(`could not run ${program}: ${error.message}`);
  return finished(folder, status ?? -1, stdout, stderr);
}

/** Runs real ns-2 in a scratch folder. For `*.peer.test.ts` only. */
export function runNs(script: Script, options: ScriptOptions = {}): Finished {
  const { folder, path } = stageScript(script, options.files);
  return runProgram("ns", [path, ...(options.args ?? [])], folder, options);
}

let command: string | undefined;

/** The path of the bundled command, built from the present source. */
export function builtCommand(): string {
  if (command === undefined) {
    const path = projectPath("dist/fluidns.cjs");
    execFileSync(process.execPath, [projectPath("scripts/build.mjs"), path]);
    command = path;
  }
  return command;
}

/** Runs the bundled command as a process. */
export function runCommand(args: readonly string[], folder: string, options: ProgramOptions = {}): Finished {
  return runProgram(process.execPath, [builtCommand(), ...args], folder, options);
}
