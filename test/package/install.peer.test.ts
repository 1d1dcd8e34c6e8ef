import { cpSync, existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { type Finished, projectPath, runProgram, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

const TSC = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
const CONSUMER = `import { runFile, type RunResult } from "fluidns";
const result: RunResult = await runFile("s.tcl", { seed: 1 });
// @ts-expect-error The types must be real, not any.
const wrong: string = result.summary.flowCount;
console.log(wrong);
`;

function succeed(program: string, args: string[], folder: string): Finished {
  const run = runProgram(program, args, folder, {
    env: { npm_config_prefer_offline: "true", npm_config_audit: "false" },
  });
  expect(run.exitCode, run.stdout + run.stderr).toBe(0);
  return run;
}

/** A new repository of the project's files as they are now, with nothing built or installed. */
let clone: string;
beforeAll(() => {
  clone = scratchFolder();
  const files = succeed(
    "git",
    ["ls-files", "-z", "--cached", "--others", "--exclude-standard"],
    projectPath("."),
  ).stdout.split("\0");
  for (const file of files) if (file && existsSync(projectPath(file))) cpSync(projectPath(file), join(clone, file));
  succeed("git", ["init", "-q"], clone);
  succeed("git", ["add", "-A"], clone);
  succeed("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Snapshot"], clone);
});

function expectWorkingInstall(source: string): void {
  const folder = scratchFolder({ "package.json": '{ "type": "module" }', "s.tcl": steadyStream(), "use.ts": CONSUMER });
  succeed("npm", ["install", source], folder);
  const run = succeed(join(folder, "node_modules/.bin/fluidns"), ["--report", "r.html", "s.tcl"], folder);
  expect(run.read("r.html")).toContain("uplot");
  succeed(process.execPath, [TSC, "--strict", "--module", "nodenext", "--target", "es2022", "use.ts"], folder);
  expect(succeed(process.execPath, ["use.js"], folder).stdout).toMatch(/\b1\b/);
}

test("in a fresh clone, npm start installs, builds and runs the example", () => {
  const run = succeed("npm", ["start"], clone);
  expect(run.stderr).toMatch(/301 flows as fluid[^]*goodput[^]*That took [\d.]+ s/);
  expect(run.read("out.nam")).toContain("V -t *");
});

test("installed from npm pack, the command and the library work", () => {
  succeed(process.execPath, ["scripts/install.mjs"], clone);
  const tarball = succeed("npm", ["pack", "--silent"], clone).stdout.trim().split("\n").at(-1)!;
  expectWorkingInstall(join(clone, tarball));
});

test("installed from a git URL, they work too", () => {
  expectWorkingInstall(`git+file://${clone}`);
});
