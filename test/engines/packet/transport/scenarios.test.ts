import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { ALL_PACKETS, projectPath, runScript } from "../../../support/index.js";
import { APPROXIMATE, NS_OUTCOMES, outcomeOf, SCENARIOS } from "./outcome.js";

const recorded = JSON.parse(readFileSync(projectPath(NS_OUTCOMES), "utf8"));
const outcome = (name: string) => outcomeOf(name, runScript(SCENARIOS, { args: [name], ...ALL_PACKETS }));

const names = Object.keys(recorded);

it.each(names.filter((name) => !APPROXIMATE.test(name)))("%s gives ns-2's traces, line for line", (name) => {
  const { queue, ...exact } = outcome(name);
  expect(recorded[name]).toMatchObject(exact);
  // ns-2 sums the queue only up to its last change.
  expect(Math.abs(queue - recorded[name].queue)).toBeLessThan(0.01);
});

it.each(names.filter((name) => APPROXIMATE.test(name)))("%s gives ns-2's throughput, queue and loss", (name) => {
  const ours = outcome(name);
  const error = (figure: string, floor: number) =>
    Math.abs(ours[figure] - recorded[name][figure]) / Math.max(recorded[name][figure], floor);
  expect(error("throughput", 0)).toBeLessThan(0.05);
  expect(error("queue", 5)).toBeLessThan(0.15);
  expect(error("loss", 0.002)).toBeLessThan(0.25);
});
