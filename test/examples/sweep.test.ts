import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtCommand, projectPath, runProgram, scratchFolder } from "../support/index.js";
import { runRows } from "../sweep/support.js";

test("the example sweep shows the queue growing with the flows", () => {
  const folder = scratchFolder();
  symlinkSync(builtCommand(), join(folder, "fluidns"));
  const env = { PATH: `${folder}:${process.env.PATH}` };
  const run = runProgram(projectPath("examples/queue-against-flows.sh"), ["--seeds", "1"], folder, { env });
  expect(run.exitCode, run.stderr).toBe(0);
  const queues = runRows(folder, "queue-against-flows").map(({ queue }) => Number(queue));
  expect(queues).toHaveLength(5);
  expect(queues).toEqual(queues.toSorted((a, b) => a - b));
  expect(queues[4]).toBeGreaterThan(2 * queues[0]);
});
