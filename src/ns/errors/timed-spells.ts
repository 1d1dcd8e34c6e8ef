import { Timer } from "../../network/clock.js";
import type { SpellLength } from "../../network/error-model.js";
import { formatF, formatG } from "../../tcl/values/float-text.js";
import type { NsObject } from "../tables/ns-object.js";

/** ns-2's limit. */
const LONGEST_BAD_SECONDS = 120;

/**
 * The good and the bad lengths of spells in time. As in ns-2 each is drawn when its spell begins, whether or not
 * packets come, which keeps a shared random stream in step. `variableOf` gives the script's for state 0 or 1.
 */
export function timedSpells({ context, serial }: NsObject, variableOf: (state: number) => SpellLength): SpellLength[] {
  const { clock, traces } = context;
  const startSeconds = clock.nowSeconds;
  const drawn: number[] = [];
  const lengthOf = (spell: number): number => {
    while (drawn.length <= spell) {
      const state = drawn.length % 2;
      drawn.push(Math.max(0, Math.min(variableOf(state).draw(), state ? LONGEST_BAD_SECONDS : Infinity)));
    }
    return drawn[spell];
  };
  let present = 0;
  const timer = new Timer(() => {
    const seconds = lengthOf(present);
    const spell = `STATE ${present++ % 2}, DURATION ${formatF(seconds, 6)}`;
    traces.events?.output.writeLine(
      `E ${formatG(Math.round(clock.nowSeconds * 1e6) / 1e6, 15)} ErrModelTimer _o${serial} ${spell}`,
    );
    if (variableOf(0).mean() + variableOf(1).mean() > 0) clock.watchAt(timer, clock.nowSeconds + seconds);
  });
  timer.fire();
  return [0, 1].map((state) => {
    let spell = state - 2;
    return {
      mean: () => variableOf(state).mean(),
      draw: () => lengthOf((spell += 2)) + (spell === 0 ? startSeconds : 0),
    };
  });
}
