import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { runProgram, runScript, scratchFolder } from "../support/index.js";
import { CORPUS_FILES, CORPUS_LINES, corpusRun } from "./corpus.js";

// Takes the place of Tcl's own start-up file. Debian's nam needs its `source` mended before Tk can load.
const PLAYER = `
set tcl_library /usr/share/tcltk/tcl8.6
source $tcl_library/init.tcl
trace add variable ::tk_library read {apply {args {
  if {[info procs ::source] ne ""} { proc ::source args { uplevel 1 [list source.orig {*}$args] } }
}}}
proc bgerror {message} { puts "error: $message"; exit 1 }
after 1500 {
  set animator [lindex [Animator info instances] 0]
  for {set step 1} {$step <= 50} {incr step} {
    $animator settime [expr {[$animator set maxtime] * $step / 50}]
    update
  }
  puts "played to the end"
  exit 0
}`;

const animated = CORPUS_LINES.filter((line) => CORPUS_FILES[line.split(" ")[0]].includes("namtrace-all"));

it.each(animated)("nam plays the fluid run of %s", (line) => expectToPlay(runScript(...corpusRun(line))));

it("nam plays the example of npm start", () => expectToPlay(runScript({ path: "examples/backbone.tcl" })));

function expectToPlay({ folder }) {
  const file = readdirSync(folder).find((name) => name.endsWith(".nam"));
  const env = { TCL_LIBRARY: scratchFolder({ "init.tcl": PLAYER }) };
  const { stdout, stderr } = runProgram("xvfb-run", ["-a", "timeout", "120", "nam", file], folder, { env });
  expect(stdout).toContain("played to the end");
  expect(stdout + stderr).not.toMatch(/error|unknown flag|missing required|not sorted|cannot recognize/i);
}
