import { describe, expect, it } from "vitest";
import { declarations } from "../../src/models/declarations.js";
import { nsClasses } from "../../src/ns/classes.js";
import { Catalogue } from "../../src/ns/tables/catalogue.js";
import { READERS } from "../../src/ns/tables/variables.js";
import { runNs } from "../support/programs.js";

const catalogue = new Catalogue(nsClasses(declarations()));
const names = [...catalogue.classes].map((table) => table.name);

function ancestry(name) {
  const table = catalogue.find(name);
  return table ? [table, ...ancestry(table.superclass)] : [];
}

const LIST_DEFAULTS = `
foreach class {${names.join(" ")}} {
  if {[info commands $class] eq ""} { puts "$class\\t"; continue }
  foreach name [$class info vars] { catch { puts "$class\\t$name\\t[$class set $name]" } }
}`;

describe("the class tables, against real ns", () => {
  const rows = runNs(LIST_DEFAULTS)
    .stdout.split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t"));

  it("name only classes that ns-2 has, and our documented additions", () => {
    expect(rows.filter(([, name]) => name === "").map(([className]) => className)).toEqual([
      "Application/Traffic/MMF",
      "Queue/GPS",
      "Queue/Idling",
      "Queue/Priority",
      "ST",
      "MultiDomain",
    ]);
  });

  it("give every class variable of ns-2 its default", () => {
    const wrong = rows.flatMap(([className, name, text]) => {
      const table = catalogue.find(className);
      if (name === "" || table.classFields?.[name]) return [];
      const ours = table.defaults?.[name] ?? table.variables?.[name]?.initial;
      const kind = ancestry(className).find((each) => each.variables?.[name])?.variables[name].kind;
      const isSame = kind ? READERS[kind](String(ours)) === READERS[kind](text) : String(ours) === text.trim();
      return ours !== undefined && isSame ? [] : [`${className} ${name}: ${ours} for ${text}`];
    });
    expect(wrong).toEqual([]);
  });
});
