import { expect, test } from "vitest";
import { openTcl } from "./support.js";

const report = (script) => openTcl().report(script);

test("an error shows the file, the line, the source and the nearest name", () => {
  expect(report("Class Reno\nset tcp [new Renno]")).toBe(
    ['a.tcl:2: invalid command name "Renno"', "  set tcp [new Renno]", "               ^ did you mean Reno?"].join(
      "\n",
    ),
  );
});

test("an error deep in a procedure keeps its own line, and lists the callers", () => {
  const script =
    "proc f {} {\n set total 1\n switch a {\n  a {\n   if 1 {expr {$totl + 1}}\n  }\n }\n}\nproc g {} f\ng";
  const lines = report(script).split("\n");
  expect(lines[0]).toBe(`a.tcl:5: can't read "totl": no such variable`);
  expect(lines.slice(2)).toEqual([
    "               ^ did you mean total?",
    "  in proc f, from a.tcl:10",
    "  in proc g, from a.tcl:10",
  ]);
});

test("a computed script is placed where it was scheduled", () => {
  const { interp, run } = openTcl();
  let site;
  interp.defineCommand("later", () => void (site = interp.currentSite));
  run("proc finish {} {}\nlater [list\\\n finsh]");
  expect(() => interp.evalGlobal("finsh", site)).toThrow(expect.objectContaining({ site }));
  expect(site.place.line).toBe(2);
});

test.each([
  ["Object o\no proc start {} {list}\no strat", 3, "did you mean start?"],
  ["set ns 1\nproc f {} {\n $ns run\n}\nf", 3, 'add "global ns"'],
  ["string lenght a", 1, "did you mean length?"],
  ["expr {sqr(2)}", 1, "did you mean sqrt?"],
  ["list\nproc f {} {\n if 1 {\n}\nlist", 2, "this is never closed"],
  ["list\nset a [list 1\nlist", 2, "this is never closed"],
  ['proc f {} {\n list\n puts "a\n}\nf', 3, "this is never closed"],
  ['list "a\nlist "b"', 1, "is its closing quote missing?"],
  ["proc f {} {\n# if {1} {\n}", 1, "a brace in a comment counts too"],
  ["if {1}{list}", 1, "a space must follow the closing brace"],
  ["if 1 {\n}\nelse {}", 3, "the line of the closing brace"],
  ["set a 1 # one", 1, "starts with ;#"],
  ["while {1}\n{\n}", 1, "the body must open on this line"],
  ["expr {1 +\n * 2}", 2, "missing operand"],
  ["socket host 80", 1, "not supported"],
  ["list\nset\u00a0a 1", 2, "column 4 holds a no-break space (U+00A0)"],
  ["set a \u201cb c\u201d", 1, "column 7 holds a smart quote (U+201C)"],
  ["expr {4 \u2013 1}", 1, "column 9 holds a typographic dash (U+2013)"],
  ["set a \u22121\nincr a", 2, "the value holds a typographic dash (U+2212)"],
  ["proc f {} {\n\u3000list\n}\nf", 2, "column 1 holds an ideographic space"],
])("%j is explained at line %i", (script, line, advice) => {
  const text = report(script);
  expect(text).toMatch(new RegExp(`^a\\.tcl:${line}: `));
  expect(text).toContain(advice);
});

test("typography in a string or a comment is not blamed", () => {
  expect(report('nosuch "a \u2013 b" ;# \u201cc\u201d')).not.toContain("U+");
});

test("the commands before a syntax error run", () => {
  const { report, printed } = openTcl();
  expect(report('puts a\nputs "b')).toContain('a.tcl:2: missing "');
  expect(printed.stdout).toBe("a\n");
});
