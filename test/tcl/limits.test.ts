import { expect, test } from "vitest";
import { openTcl } from "./support.js";

test.each([
  ["recursion", "proc f {} {f}; f", "too many nested evaluations"],
  ["recursion through eval", "set s {eval $s}; eval $s", "too many nested evaluations"],
  ["recursion through if", "set s {if 1 $s}; if 1 $s", "too many nested evaluations"],
  [
    "recursion through source",
    "set f [open b.tcl w]; puts $f {source b.tcl}; close $f; source b.tcl",
    "too many nested",
  ],
  ["brackets", "[".repeat(50_000), "nested too deeply"],
  ["keys", `list ${"$a(".repeat(50_000)}`, "nested too deeply"],
  ["parentheses", `expr {${"(".repeat(50_000)}1}`, "nested too deeply"],
  ["signs", `expr {${"-".repeat(50_000)}1}`, "nested too deeply"],
  ["nested lists", "set l a; time {set l [list $l]} 100000; string length $l", "too many nested"],
  ["a doubling string", "set s a; while 1 {append s $s}", "string too large"],
  ["a doubling word", "set s a; while 1 {set s $s$s}", "string too large"],
  ["string repeat", "string repeat abc 1000000000", "string too large"],
  ["a field width", "format %2000000000d 1", "string too large"],
  ["lrepeat", "lrepeat 2000000000 a", "list too large"],
  ["a power", "expr {7 ** 10 ** 10}", "integer too large"],
  ["a shift", "expr {1 << 10 ** 10}", "integer too large"],
  ["a squared integer", "set n 3; while 1 {set n [expr {$n * $n}]}", "integer too large"],
])("%s is refused past the limit", (_, script, message) => {
  expect(openTcl().report(script)).toContain(message);
});

test("recursion within the limit works, also through loops and expressions", () => {
  const script =
    "proc f n {if {$n == 0} {return 0}; foreach x 1 {set y [expr {1 + [f [incr n -1]]}]}; return $y}; f 300";
  expect(openTcl().run(script)).toBe("300");
});

test.each([
  "while 1 {}",
  "for {} 1 {} {catch {while 1 {}}}",
  "time {} 1000000000000",
  "after 100000",
  "lsort [lrepeat 9999 a]",
])("the host can stop %s", (script) => {
  let polls = 0;
  const poll = () => {
    if (++polls === 3) throw new Error("stopped");
  };
  expect(() => openTcl({ poll }).run(script)).toThrow("stopped");
});

test("what kills ns-2 with a floating-point trap follows plain Tcl", () => {
  const { run, report } = openTcl();
  expect(run("list [expr 1/0.0] [expr log(0)] [expr 1e308*10]")).toBe("Inf -Inf Inf");
  expect(report("expr 0/0.0")).toContain("domain error");
  expect(report("expr sqrt(-1)")).toContain("domain error");
});

test("clock add, which fails in ns-2, follows the calendar", () => {
  const seconds = (date) => Date.parse(date) / 1000;
  const added = (steps) => Number(openTcl().run(`clock add ${seconds("2024-01-31T06:00Z")} ${steps} -gmt 1`));
  expect(added("1 month")).toBe(seconds("2024-02-29T06:00Z"));
  expect(added("-1 year 2 days 3 hours")).toBe(seconds("2023-02-02T09:00Z"));
});
