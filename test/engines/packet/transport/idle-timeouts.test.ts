import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Clock, Timer } from "../../../../src/network/clock.js";
import { Deadline } from "../../../../src/engines/packet/transport/deadline.js";
import { ALL_PACKETS, projectPath, runScript } from "../../../support/index.js";

it("shows a finished connection as ns-2 does, although its timer has slept", () => {
  const printedByNs = readFileSync(projectPath("fixtures/transport/idle-timeouts.out"), "utf8");
  expect(runScript({ path: "fixtures/transport/idle-timeouts.tcl" }, ALL_PACKETS).stdout).toBe(printedByNs);
});

it("fires a sleeping timer only when it is woken, at the times that it missed", () => {
  const clock = new Clock();
  const fired = [];
  const timer = new Deadline(clock, () => {
    fired.push(clock.nowSeconds);
    timer.setIn(1);
    timer.sleep();
  });
  timer.setIn(1);
  clock.scheduleAt(new Timer(() => {}), 4.5);
  clock.run();
  expect(fired).toEqual([1]);
  timer.wake();
  expect(fired).toEqual([1, 2, 3, 4]);
  expect([clock.nowSeconds, timer.dueSeconds]).toEqual([4.5, 5]);
});
