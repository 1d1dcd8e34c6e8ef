import { expect, it } from "vitest";
import { SIGNATURES } from "../../src/ns/library/signatures.js";
import { runNs, runScript, tryScript } from "../support/index.js";

const WALK = `
proc walk class {foreach each [$class info subclass] {puts $each; walk $each}}
walk Object`;

it("has each of ns-2's classes, or refuses it by name", () => {
  const ours = new Set(runScript(WALK).stdout.split("\n"));
  const others = [...new Set(runNs(WALK).stdout.trim().split("\n"))].filter((name) => !ours.has(name));
  expect(others).toContain("Agent/Pushback");
  const isRefused = (name) =>
    tryScript(`${name} set debug_ 0\nnew ${name} a`).stderr.includes(`(${name}) is not supported`);
  expect(others.filter((name) => !isRefused(name))).toEqual([]);
});

it("gives each library method ns-2's parameters", () => {
  const classes = SIGNATURES.match(/^\S+(?=:)/gm).filter((name) => name !== "proc");
  const methods = runNs(`foreach c {${classes.join(" ")}} {foreach m [$c info instprocs] {puts "$c $m"}}`).stdout;
  const script = `foreach {c m} {${methods}} {
    if {$m ni {init set}} {puts "$c $m [lmap a [$c info instargs $m] {list $a [$c info instdefault $m $a d] $d}]"}
  }`;
  expect(runScript(script).stdout).toBe(runNs(script).stdout);
});
