import { describe, expect, it } from "vitest";
import { Generators, seededStream } from "../../src/network/random.js";

describe("ns-2's generator, against numbers from ns 2.35", () => {
  it("draws from a seed", () => {
    const generator = new Generators().createSeeded(1);
    expect(generator.uniform()).toBe(0.0003395772237870988);
    expect([generator.integer(), generator.integer()]).toEqual([1193744747, 30504276]);
  });

  it("starts each new generator a stream after the last", () => {
    const generators = new Generators();
    expect(generators.create().state).toEqual([2662865579, 741857976, 4206142246, 3352832365, 2519202871, 655500294]);
    expect(generators.create().integer()).toBe(879475696);
  });

  it("moves to the next substream", () => {
    const generator = new Generators().createSeeded(1);
    generator.uniform();
    generator.nextSubstream();
    expect(generator.integer()).toBe(1753489212);
  });
});

describe("seededStream", () => {
  it("repeats for the same keys", () => {
    expect(seededStream(1, "loss", 4).uniform()).toBe(seededStream(1, "loss", 4).uniform());
  });

  it("spreads the first draws of neighbouring keys evenly", () => {
    const bins = new Array(10).fill(0);
    for (let key = 0; key < 10000; key++) bins[Math.floor(10 * seededStream(1, key).uniform())]++;
    const chiSquare = bins.reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0);
    expect(chiSquare).toBeLessThan(27.9); // The 99.9% point for 9 degrees of freedom.
  });
});
