import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runScript } from "../../support/index.js";
import { DISCIPLINES, RECORDED } from "./recorded.js";

function delivered(args: string[], settings = {}): number[] {
  return runScript(DISCIPLINES, { args, ...settings })
    .stdout.split(" ")
    .map(Number);
}

/** Each flow within 10% of its own bytes and 2% of all. */
function expectNear(bytes: number[], recorded: number[]): void {
  const total = recorded.reduce((sum, value) => sum + value);
  recorded.forEach((value, i) => expect(Math.abs(bytes[i] - value)).toBeLessThan(0.1 * value + 0.02 * total));
}

describe("against ns-2's recorded results", () => {
  it.each(RECORDED)("$name delivers the same bytes with real packets", ({ args, bytes }) => {
    expect(delivered(args, ALL_PACKETS)).toEqual(bytes);
  });

  // How two TCP flows split a FIFO is a matter of chance, in ns-2 too, so these have schedulers or no TCP.
  it.each(
    RECORDED.filter(({ name }) =>
      /^(SFQ|DRR|FQ|CBQ|shaper|policer) ttc|^(RED|CBQ\/WRR|wrr-borrow|ds-TokenBucket\S+) ccc/.test(name),
    ),
  )("$name delivers nearly the same as fluid", ({ args, bytes }) => {
    expectNear(delivered(args), bytes);
    expectNear(delivered(args, { engine: { engine: "stepped", stepSeconds: 0.005 } }), bytes);
  });

  it.each(RECORDED.filter(({ name }) => /^(FQ|CBQ|CBQ\/WRR|cbq-borrow|wrr-borrow|shaper|policer) ccc/.test(name)))(
    "$name delivers within 3% under the events engine",
    ({ args, bytes }) => {
      delivered(args, { engine: { engine: "events" } }).forEach((value, i) =>
        expect(Math.abs(value / bytes[i] - 1)).toBeLessThan(0.03),
      );
    },
  );
});
