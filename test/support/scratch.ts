import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

export type Files = Readonly<Record<string, string | Uint8Array>>;

/** A new folder that holds `files`. It is removed after the last test of the test file. */
export function scratchFolder(files: Files = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "fluidns-test-")));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The absolute path of a file given from the project's root. */
export function projectPath(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

/** What any run of a script leaves. */
export interface Finished {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
  readonly folder: string;
  /** The text of a file that the script wrote. */
  readonly read: (name: string) => string;
}

export function finished(folder: string, exitCode: number, stdout: string, stderr: string): Finished {
  return { exitCode, stdout, stderr, folder, read: (name) => readFileSync(join(folder, name), "utf8") };
}

/** A script's text, or its path from the project's root (or an absolute one). */
export type Script = string | { readonly path: string };

export interface ScriptOptions {
  readonly args?: readonly string[];
  /** Put into the scratch folder first. */
  readonly files?: Files;
  readonly env?: Readonly<Record<string, string>>;
}

/** Makes the folder to run in. A script given as text is saved there as `script.tcl`. */
export function stageScript(script: Script, files: Files = {}): { folder: string; path: string } {
  if (typeof script === "string")
    return { folder: scratchFolder({ ...files, "script.tcl": script }), path: "script.tcl" };
  return { folder: scratchFolder(files), path: script.path.startsWith("/") ? script.path : projectPath(script.path) };
}
