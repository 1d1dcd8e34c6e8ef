import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { declarations } from "../../src/models/declarations.js";
import { nsClasses } from "../../src/ns/classes.js";
import { namesIn, REFUSALS } from "../../src/ns/refusals.js";
import { Catalogue } from "../../src/ns/tables/catalogue.js";
import { projectPath } from "../support/scratch.js";

const catalogue = new Catalogue(nsClasses(declarations()));
const classes = [...catalogue.classes];
const quoted = (names) => names.map((name) => `\`${name}\``).join(", ");

function families() {
  const rootOf = (table) => table.name.split("/")[0];
  const roots = [...new Set(classes.map(rootOf))].sort((a, b) => a.localeCompare(b, "en"));
  const members = roots.map((root) => classes.filter((table) => rootOf(table) === root).map((table) => table.name));
  const large = members.filter((names) => names.length > 1).map(quoted);
  return [...large, quoted(members.filter((names) => names.length === 1).flat())];
}

const SECTIONS = {
  classes: families(),
  unmodelled: classes.flatMap(({ name, variables = {} }) => {
    const names = Object.keys(variables).filter((key) => variables[key].effect === "unmodelled");
    return names.length > 0 ? [`**${name}:** ${quoted(names)}`] : [];
  }),
  refused: REFUSALS.map(({ feature, classes: words, commands, methods = {} }) => {
    const names = [...namesIn(words), ...namesIn(commands), ...Object.values(methods).flatMap(namesIn)];
    return `**${feature[0].toUpperCase()}${feature.slice(1)}:** ${quoted(names)}`;
  }),
};

it("keeps the compatibility page in step with the class tables", async () => {
  const path = projectPath("docs/compatibility.md");
  const page = readFileSync(path, "utf8").replaceAll(/<!-- (\w+) -->.*?<!-- \/\1 -->/gs, (_, name) => {
    const bullets = SECTIONS[name].map((line) => `- ${line}`).join("\n");
    return `<!-- ${name} -->\n\n${bullets}\n\n<!-- /${name} -->`;
  });
  await expect(page).toMatchFileSnapshot(path);
});

it("refuses nothing that is supported", () => {
  const supported = REFUSALS.flatMap(({ classes: words, methods = {} }) => [
    ...namesIn(words).filter((name) => catalogue.find(name)),
    ...Object.entries(methods).flatMap(([name, list]) =>
      namesIn(list).filter((method) => catalogue.find(name).methods?.[method]),
    ),
  ]);
  expect(supported).toEqual([]);
});
