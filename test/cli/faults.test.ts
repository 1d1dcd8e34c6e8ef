import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { builtCommand, parseTrace, runCommand, runProgram, scratchFolder } from "../support/index.js";
import { endlessTrace, steadyStream } from "../support/scripts.js";

const STACK_LINE = /^\s+at .*:\d+:\d+/m;

function inShell(line: string, folder: string) {
  return runProgram("bash", ["-c", `fluidns() { "${process.execPath}" "${builtCommand()}" "$@"; }; ${line}`], folder);
}

test.each([
  ["SIGINT", "out.tr"],
  ["SIGTERM", "out.tr"],
  ["SIGINT", "out.tr.gz"],
] as const)("%s in mid-run leaves %s ending on a whole line", async (signal, file) => {
  const folder = scratchFolder({ "long.tcl": endlessTrace(file), "earlier.json": "{}" });
  const child = spawn(process.execPath, [builtCommand(), "--json", "earlier.json", "long.tcl"], { cwd: folder });
  await vi.waitUntil(() => (statSync(join(folder, file), { throwIfNoEntry: false })?.size ?? 0) > 300_000, {
    timeout: 60_000,
    interval: 5,
  });
  child.kill(signal);
  expect((await once(child, "exit"))[1]).toBe(signal);
  const bytes = readFileSync(join(folder, file));
  const text = (file.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
  expect(text.at(-1)).toBe("\n");
  expect(parseTrace(text.slice(text.lastIndexOf("\n", text.length - 2) + 1))).toHaveLength(1);
  expect(readFileSync(join(folder, "earlier.json"), "utf8")).toBe("{}");
  expect(readdirSync(folder).sort()).toEqual(["earlier.json", "long.tcl", file]);
});

test("a script error leaves all that was written before it, and the earlier results", () => {
  const script = steadyStream(`set f [open notes.txt w]; $ns trace-queue $a $b [open out.tr w]
    $ns at 3.5 {puts $f unflushed; puts -nonewline partial; oops}`);
  const run = runCommand(["--json", "earlier.json", "s.tcl"], scratchFolder({ "s.tcl": script, "earlier.json": "{}" }));
  expect(run).toMatchObject({ exitCode: 1, stdout: "partial" });
  expect(run.stderr).toMatch(/^s\.tcl:\d+.*oops/);
  expect(run.read("notes.txt")).toBe("unflushed\n");
  expect(parseTrace(run.read("out.tr"))).toHaveLength(3 * 200);
  expect(run.read("earlier.json")).toBe("{}");
});

test.each([
  ["--json", "absent/r.json", "no such file or directory"],
  ["--report", ".", "it is a folder"],
  ["--csv", "s.tcl/results", "not a directory"],
])("an unwritable %s is found before the run", (option, path, reason) => {
  const run = runCommand([option, path, "s.tcl"], scratchFolder({ "s.tcl": "puts started" }));
  expect(run).toMatchObject({ exitCode: 1, stdout: "", stderr: `fluidns: cannot write ${path}: ${reason}\n` });
});

test("a result file that cannot be finished leaves the earlier one", () => {
  const folder = scratchFolder({ "s.tcl": steadyStream(), "r.html": "earlier" });
  const run = inShell("trap '' XFSZ; ulimit -f 16; fluidns --report r.html s.tcl", folder);
  expect(run).toMatchObject({ exitCode: 1, stderr: "fluidns: cannot write r.html: file too large\n" });
  expect(run.read("r.html")).toBe("earlier");
  expect(readdirSync(folder).sort()).toEqual(["r.html", "s.tcl"]);
});

describe.runIf(existsSync("/dev/full"))("a full disk", () => {
  test.each([
    ["in mid-run", [], endlessTrace("full.out")],
    ["at exit", [], "puts [open full.out w] short; exit 0"],
    ["under the results", ["--json", "full.out"], steadyStream()],
  ])("%s is an error that names the file", (_, options, script) => {
    const folder = scratchFolder({ "s.tcl": script });
    symlinkSync("/dev/full", join(folder, "full.out"));
    const run = runCommand([...options, "s.tcl"], folder);
    expect(run.exitCode).toBe(1);
    expect(run.stderr).toMatch(/full\.out.*no space left/);
    expect(run.stderr).not.toMatch(STACK_LINE);
  });
});

test.each([
  ["a script's output", "s.tcl", "while 1 { catch { puts line } }"],
  ["results", "--interval 0.1ms --json /dev/stdout s.tcl", steadyStream()],
])("a closed pipe under %s ends quietly", (_, words, script) => {
  const run = inShell(
    `fluidns ${words} | head -n 1 >/dev/null; echo \${PIPESTATUS[0]}`,
    scratchFolder({ "s.tcl": script }),
  );
  expect(run).toMatchObject({ stdout: "141\n", stderr: "" });
});

test.each([
  ["an empty loop", "while 1 {}"],
  ["a loop that catches everything", "while 1 { catch { while 1 {} } }"],
  ["a simulation", endlessTrace("/dev/null")],
  ["a sleep", "after 1000000"],
  ["a program", "exec sleep 1000"],
  ["one long match", "regexp {^(a+)+\\1b$} [string repeat a 60]"],
])("--timeout stops %s", (_, script) => {
  const run = runCommand(["--packet", "none", "--timeout", "0.3", "s.tcl"], scratchFolder({ "s.tcl": script }));
  expect(run).toMatchObject({ exitCode: 124, stderr: "fluidns: stopped at the time limit of 0.3 s\n" });
});

test.each([
  ["endless recursion", "proc f {} { f }; f", /too many nested/],
  ["a growing heap", "for {set i 0} 1 {incr i} { set a($i) [list $i [list $i]] }", /out of memory/],
])("%s ends in a message, not a crash", (_, script, message) => {
  const env = { NODE_OPTIONS: "--max-old-space-size=200", FLUIDNS_DEBUG: "" };
  const run = runCommand(["s.tcl"], scratchFolder({ "s.tcl": script }), { env });
  expect(run.stderr).toMatch(message);
  expect(run.stderr).not.toMatch(STACK_LINE);
  expect(run.exitCode).toBe(1);
});
