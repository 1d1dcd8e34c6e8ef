import fc from "fast-check";
import { expect, test } from "vitest";
import { listText, toList, toText } from "../../src/tcl/index.js";
import { EXPRESSION_PIECES, FUZZ_RUNS, FUZZ_SEED, quoted, SCRIPT_PIECES, soup, SPECIALS } from "./generators.js";
import { openTcl } from "./support.js";

const settings = { seed: FUZZ_SEED, numRuns: FUZZ_RUNS };

/** `report` throws whatever is not a Tcl error. */
function expectResultOrTclError(scripts, runs = FUZZ_RUNS) {
  const { report } = openTcl({ safeRoot: "." });
  const property = fc.property(scripts, (script: string) => {
    expect(report(`unset -nocomplain a v; set a 5; set v(a) 6\n${script}`)).toMatch(/^(?:no error|a\.tcl:\d+: )/);
  });
  fc.assert(property, { ...settings, numRuns: runs });
}

test("any script text ends in a result or a placed error", () => {
  expectResultOrTclError(soup([...SCRIPT_PIECES, "if 1 ", "set a ", "subst ", "\u00a0", "\u201c", "\0", "\ud800"], 25));
});

test("any expression text ends in a result or a placed error", () => {
  const pieces = [
    ...EXPRESSION_PIECES,
    ...SPECIALS,
    "**",
    "<<",
    "/",
    "%",
    "0",
    "e",
    ".",
    "in",
    "Inf",
    "NaN",
    "int(",
    "$v(",
  ];
  expectResultOrTclError(soup(pieces, 12).map((text) => `expr ${quoted(text)}`));
});

const COMMANDS =
  `append apply array binary catch clock concat dict encoding error eval file foreach format glob global incr info
  join lappend lassign lindex linsert llength lmap lrange lrepeat lreplace lsearch lset lsort namespace regexp regsub return scan
  set split string subst switch trace try unset uplevel upvar variable fconfigure read seek Class Object new`.split(
    /\s+/,
  );
const WORDS =
  `a v v(a) {} 0 1 -1 2 end end-1 1.5 1e400 99999999999999999999 {a_b} {1_2_3_4} \\{ * ( {[} %d %s%c %5.2f {%[a} :: a::b
  constructor __proto__ -all -index -inline -stride -start -nocase -code -level -- get set names size for with update filter
  range index map is first repeat format scan eval which exists level default add variable info instproc integer a* H3 c2`
    .split(/\s+/)
    .map((word) => word.replace(/(?<=\w)_(?=[a-z\d])(?!proto)/g, " "));

test("any call of a built-in command ends in a result or a placed error", () => {
  const calls = fc.tuple(fc.constantFrom(...COMMANDS), fc.array(fc.constantFrom(...WORDS), { maxLength: 5 }));
  expectResultOrTclError(
    calls.map(([name, words]) => `${name} ${words.join(" ")}`),
    FUZZ_RUNS * 4,
  );
});

test("a list splits back into its elements, and runs as that command", () => {
  const { run } = openTcl();
  const property = fc.property(fc.array(soup([...SPECIALS, "\r", "é"], 8)), (elements) => {
    expect(toList(listText(elements)).map(toText)).toEqual(elements);
    expect(run(listText(["list", ...elements]))).toBe(listText(elements));
  });
  fc.assert(property, settings);
});

test("editing a list in place never changes a copy that was kept", () => {
  const edits = fc.array(fc.tuple(fc.constantFrom("lappend", "lset", "copy", "share"), fc.nat(2), fc.nat(99)), {
    maxLength: 120,
    size: "max",
  });
  const { run } = openTcl();
  const property = fc.property(edits, (steps) => {
    const model = [[0], [0], [0]];
    const script = steps.map(([action, to, number]) => {
      if (action === "share") return `foreach x $l(${to}) {}`;
      const [from, index] = [number % 3, number % model[to].length];
      if (action === "copy") model[to] = model[from];
      else model[to] = action === "lset" ? model[to].with(index, number) : [...model[to], number];
      return action === "copy"
        ? `set l(${to}) $l(${from})`
        : `${action} l(${to}) ${action === "lset" ? index : ""} ${number}`;
    });
    const result = run(`array set l {0 0 1 0 2 0}\n${script.join("\n")}\nstring cat $l(0) | $l(1) | $l(2)`);
    expect(result).toBe(model.map((items) => items.join(" ")).join("|"));
  });
  fc.assert(property, { ...settings, numRuns: FUZZ_RUNS / 15 });
});
