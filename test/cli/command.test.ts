import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { builtCommand, projectPath, runCommand, runProgram, scratchFolder } from "../support/index.js";
import { steadyStream } from "../support/scripts.js";

const folder = scratchFolder({
  "args.tcl": "puts $argv0|$argc|$argv; exit 3",
  "stream.tcl": steadyStream(),
  "my scripts é/s.tcl": "puts ok",
});

test("all after the script's path is the script's, as are standard output and the exit code", () => {
  const run = runCommand(["--quiet", "args.tcl", "--seed", "two words", "--help"], folder);
  expect(run).toMatchObject({ exitCode: 3, stdout: "args.tcl|3|--seed {two words} --help\n", stderr: "" });
});

test("a path may hold spaces and accents", () => {
  expect(runCommand(["my scripts é/s.tcl"], folder).stdout).toBe("ok\n");
});

test("- reads the script from standard input", () => {
  expect(runCommand(["-", "x"], folder, { input: "\ufeffputs [expr {6 * 7}]$argv\r\n" }).stdout).toBe("42x\n");
});

test("--version is the package's", () => {
  const { version } = JSON.parse(readFileSync(projectPath("package.json"), "utf8"));
  expect(runCommand(["--version"], folder)).toMatchObject({ exitCode: 0, stdout: `fluidns ${version}\n` });
});

test("--help fits a screen, shows examples and names every option", () => {
  const { stdout, exitCode } = runCommand(["--help"], folder);
  const lines = stdout.trimEnd().split("\n");
  expect(exitCode).toBe(0);
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
  expect(stdout).toContain("Examples:");
  const options = runCommand(["--help-all"], folder).stdout.match(/--[a-z-]+/g) ?? [];
  expect(options.length).toBeGreaterThan(20);
  expect(options.filter((option) => !stdout.includes(option))).toEqual([]);
});

test.each([
  [[], "Usage"],
  [["--sumary", "stream.tcl"], "--summary"],
  [["--summary"], "SCRIPT"],
  [["--until", "soon", "stream.tcl"], "a time above 0"],
  [["--seed", "1.5", "stream.tcl"], "a whole number"],
  [["--packet", "120%", "stream.tcl"], "fid=1,3"],
  [["--model", "reno", "stream.tcl"], "fsim"],
  [["--set", "thresh_=1", "stream.tcl"], "Queue/RED thresh_=10"],
  [["--bounds", "stream.tcl"], "--engine stepped"],
])("%j is a usage error", (args, advice) => {
  const run = runCommand(args, folder);
  expect(run).toMatchObject({ exitCode: 2, stdout: "" });
  expect(run.stderr).toContain(advice);
});

test("a missing script is named", () => {
  const run = runCommand(["absent.tcl"], folder);
  expect(run.exitCode).toBe(1);
  expect(run.stderr).toMatch(/absent\.tcl.*no such file/);
});

test("--stats prints one name and number a line", () => {
  const lines = runCommand(["--stats", "stream.tcl"], folder).stderr.trimEnd().split("\n");
  for (const line of lines) expect(line).toMatch(/^[a-z-]+ [\d.]+$/);
  const names = lines.map((line) => line.split(" ")[0]);
  expect(names).toEqual(expect.arrayContaining(["classes", "steps", "rejected", "evaluations", "solve-seconds"]));
});

describe.runIf(process.platform === "linux")("on a terminal", () => {
  function onTerminal(words: string, env: Record<string, string> = {}): string {
    const line = `"${process.execPath}" "${builtCommand()}" ${words}`;
    return runProgram("script", ["-qec", line, "/dev/null"], folder, { env: { TERM: "xterm", NO_COLOR: "", ...env } })
      .stdout;
  }

  test("the summary is on by default, and only there", () => {
    expect(onTerminal("stream.tcl")).toContain("\x1b[1mflow");
    expect(onTerminal("--no-summary stream.tcl")).toBe("");
    expect(runCommand(["stream.tcl"], folder).stderr).toBe("");
  });

  test("NO_COLOR is honoured", () => {
    const text = onTerminal("stream.tcl", { NO_COLOR: "1" });
    expect(text).toContain("goodput");
    expect(text).not.toContain("\x1b");
  });

  test("a long run shows its progress, and clears it", () => {
    const text = onTerminal("--realtime --no-summary stream.tcl");
    expect(text).toMatch(/\[#+-+\] [\d.]+ s of 4\.00 s, \d+s left/);
    expect(text.split("\r\x1b[K").at(-1)).not.toContain("left");
  });
});
