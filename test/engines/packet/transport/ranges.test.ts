import fc from "fast-check";
import { expect, it } from "vitest";
import { RangeSet } from "../../../../src/models/tcp/ranges.js";

const edit = fc.record({ isRemoval: fc.boolean(), start: fc.nat(60), length: fc.integer({ min: 1, max: 6 }) });

it("answers as a plain set of numbers does", () => {
  const property = fc.property(fc.array(edit, { maxLength: 30 }), fc.nat(70), (edits, from) => {
    const ranges = new RangeSet();
    let plain: number[] = [];
    for (const { isRemoval, start, length } of edits) {
      if (isRemoval) ranges.removeBelow(start >> 2);
      else ranges.add({ start, end: start + length });
      const added = Array.from({ length }, (_, index) => start + index);
      plain = isRemoval ? plain.filter((number) => number >= start >> 2) : [...new Set([...plain, ...added])];
    }
    let missing = from;
    while (plain.includes(missing)) missing++;
    expect(ranges.size).toBe(plain.length);
    expect(ranges.countFrom(from)).toBe(plain.filter((number) => number >= from).length);
    expect(ranges.firstMissing(from)).toBe(missing);
    expect(ranges.nextHole(from)).toBe(plain.some((number) => number > missing) ? missing : undefined);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
