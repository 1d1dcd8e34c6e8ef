// Real processes, each of which fills up to 2 GB for some seconds.
import { expect, test } from "vitest";
import { runCommand, scratchFolder } from "../support/index.js";

const NS = "set ns [new Simulator]\n";
const CAP_SECONDS = 120;

function runCapped(script: string, { megabytes = 256, seconds = CAP_SECONDS, files = {} } = {}) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${megabytes}` };
  const folder = scratchFolder({ ...files, "a.tcl": script });
  const run = runCommand(["--packet", "none", "--timeout", `${seconds}`, "a.tcl"], folder, { env });
  expect(run.stderr).not.toMatch(/^\s+at .*:\d+:\d+|FATAL ERROR|internal error/m);
  return run;
}

test.each([
  ["nesting", 256, `set a ${"[list ".repeat(100_000)}`, "nested too deeply"],
  ["recursion", 256, "proc f {} {f}; f", "too many nested evaluations"],
  ["a string", 1024, "set s a; while 1 {append s $s}", "string too large: the limit is 268435456"],
  ["a list", 1024, "set l a; while 1 {lappend l {*}$l}", "list too large: the limit is 10000000"],
  ["an integer", 256, "set n 3; while 1 {set n [expr {$n * $n}]}", "integer too large: the limit is 1048576"],
  ["nodes", 1024, `${NS}while 1 {$ns node}`, "too many nodes: the limit is 1000000"],
  ["agents", 2048, `${NS}while 1 {new Agent/Null}`, "too many agents: the limit is 2000000"],
  ["pending events", 2048, `${NS}while 1 {$ns at 1 f}`, "too many pending events: the limit is 3000000"],
  [
    "events at one instant",
    256,
    `${NS}proc f {} {$::ns at [$::ns now] f}; $ns at 1 f; $ns run`,
    "too many events at time 1, so that time never passes",
  ],
  [
    "packets at one instant",
    256,
    `${NS}set n [$ns node]; set ping [new Agent/Ping]; set echo [new Agent/Ping]
     $ns attach-agent $n $ping; $ns attach-agent $n $echo; $ns connect $ping $echo
     Agent/Ping instproc recv {from ms} {$self send}; $ns at 1 "$ping send"; $ns run`,
    /so that time never passes|too many nested evaluations/,
  ],
  ["routers under DV", 256, `${NS}$ns rtproto DV; time {$ns node} 3001; $ns run`, "limited to 3000 nodes"],
  ["memory", 256, "while 1 {set a([incr i]) [lrepeat 1000 $i]}", "out of memory: Node allows"],
])("too much of %s is refused within %i MB", (_, megabytes, script, message) => {
  const { exitCode, stderr } = runCapped(script, { megabytes });
  expect(stderr).toMatch(message);
  expect(exitCode).toBe(1);
});

const entities = Array.from({ length: 30 }, (_, at) => `<!ENTITY e${at + 1} "&e${at};&e${at};">`).join("");

test.each([
  ["size", `<multidomain>${" ".repeat(9e6)}</multidomain>`, /larger than the limit of 8 MB/],
  ["nesting", `<multidomain>${"<a>".repeat(500_000)}`, /^a\.tcl:2: m\.xml/],
  ["entities", `<!DOCTYPE m [<!ENTITY e0 "a">${entities}]><multidomain a="&e30;"/>`, /^a\.tcl:2: m\.xml.*entit/i],
])("an XML model is refused for its %s", (_, xml, message) => {
  const { exitCode, stderr } = runCapped(`${NS}new MultiDomain m.xml`, { files: { "m.xml": xml } });
  expect(stderr).toMatch(message);
  expect(exitCode).toBe(1);
});

test.each([
  ["an endless loop", "while 1 {}"],
  ["a regular expression with nested repetition", "regexp {^(a+)+$} [string repeat a 60]b"],
])("--timeout stops %s", (_, script) => {
  const { exitCode, stderr } = runCapped(script, { seconds: 1 });
  expect(stderr).toContain("stopped at the time limit of 1 s");
  expect(exitCode).toBe(124);
});
