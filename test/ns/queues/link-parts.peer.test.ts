import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { ALL_PACKETS, projectPath, runNs, runScript } from "../../support/index.js";

const path = "fixtures/queues/link-parts.tcl";
const cases = [...readFileSync(projectPath(path), "utf8").matchAll(/^ {2}(?!foreach)([\w-]+) \{/gm)].map(
  (match) => match[1],
);

it.each(cases)("a link with %s writes what ns-2 does", (name) => {
  const [ours, theirs] = [runScript({ path }, { args: [name], ...ALL_PACKETS }), runNs({ path }, { args: [name] })];
  expect(theirs.exitCode).toBe(0);
  expect(ours.stdout).toBe(theirs.stdout);
  expect(ours.read("out.tr")).toBe(theirs.read("out.tr"));
});
