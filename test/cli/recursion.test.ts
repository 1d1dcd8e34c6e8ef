import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runCommand, scratchFolder } from "../support/index.js";

const body = (call) => `{if {$n == 1} {return 1}; foreach x 1 {set y [expr {1 + [${call} [incr n -1]]}]}; return $y}`;

it.each([
  ["a proc", `proc f n ${body("f")}`, "f"],
  ["two procs", `proc f n ${body("g")}\nproc g {n {unused 0}} ${body("f")}`, "f"],
  ["a method", `Class C; C instproc f n ${body("$self f")}; C c`, "c f"],
])("%s in a sourced file recurses to 1,000 calls, and no further", (_, library, call) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "library.tcl"), library);
  writeFileSync(join(folder, "main.tcl"), `source library.tcl\nputs "[${call} 1000] $argv"\n${call} 1001`);
  const { exitCode, stdout, stderr } = runCommand(["main.tcl", "word"], folder);
  expect({ exitCode, stdout }).toEqual({ exitCode: 1, stdout: "1000 word\n" });
  expect(stderr).toContain("too many nested evaluations");
});
