import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as networkLimits from "../../src/ns/limits.js";
import { EXIT_CODES } from "../../src/run/errors.js";
import * as tclLimits from "../../src/tcl/limits.js";
import { projectPath } from "../support/scratch.js";

test("the page of limits has every limit and exit code", () => {
  const page = readFileSync(projectPath("docs/limits.md"), "utf8");
  const numbers = Object.values({ ...networkLimits, ...tclLimits, ...EXIT_CODES }).filter(Number.isInteger);
  expect(numbers.filter((number) => !page.includes(`| ${number.toLocaleString("en-US")} |`))).toEqual([]);
});
