import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Clock, Timer } from "../../src/network/clock.js";

const TIMER_COUNT = 150;
const edit = fc.record({
  timer: fc.nat(TIMER_COUNT - 1),
  delay: fc.option(fc.nat(5), { nil: undefined }),
});

describe("the clock", () => {
  it("fires by time and then by order of scheduling, whatever events do to each other", () => {
    const edits = fc.array(fc.array(edit, { maxLength: 4 }), { minLength: 100, maxLength: 300 });
    fc.assert(
      fc.property(edits, (rounds) => {
        const clock = new Clock();
        // The reference: a list that a stable sort keeps in order of scheduling.
        let waiting = [];
        const apply = ({ timer, delay }) => {
          waiting = waiting.filter((entry) => entry.timer !== timer);
          if (delay === undefined) return clock.cancel(timers[timer]);
          clock.scheduleIn(timers[timer], delay);
          waiting.push({ timer, seconds: clock.nowSeconds + delay });
        };
        const fired = [];
        const expected = [];
        const fire = (timer) => {
          fired.push({ timer, seconds: clock.nowSeconds });
          expected.push(waiting.sort((a, b) => a.seconds - b.seconds).shift());
          rounds.pop()?.forEach(apply);
        };
        const timers = Array.from({ length: TIMER_COUNT }, (_, timer) => new Timer(() => fire(timer)));
        rounds.splice(0, 60).flat().forEach(apply);
        clock.run();
        expect(fired).toEqual(expected);
        expect(waiting).toEqual([]);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  it("does not run on for watchers", () => {
    const clock = new Clock();
    const seen = [];
    const watcher = new Timer(() => {
      seen.push(clock.nowSeconds);
      clock.watchAt(watcher, clock.nowSeconds + 10);
    });
    clock.watchAt(watcher, 1);
    clock.scheduleAt(new Timer(() => {}), 5);
    clock.run();
    expect(seen).toEqual([1]);
    expect(clock.nowSeconds).toBe(5);
  });
});
