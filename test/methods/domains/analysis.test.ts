import { describe, expect, test } from "vitest";
import { analyse } from "../../../src/methods/domains/analysis.js";
import { ModelState } from "../../../src/methods/domains/model-state.js";
import { lossRatio, QueueDelay } from "../../../src/models/domains/finite-queue.js";
import { seededStream } from "../../../src/network/random.js";
import { readXml, wrap } from "./files.js";

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The chances of 0 to K packets in an M/M/1/K queue, by its balance equations. */
function stateChances(load: number, capacity: number): number[] {
  const weights = Array.from({ length: capacity + 1 }, (_, found) => load ** found);
  return weights.map((weight) => weight / sum(weights));
}

describe("an M/M/1/K link", () => {
  const link = { name: "l", bitsPerSecond: 8000, delaySeconds: 0, capacityPackets: 20, packetBytes: 1000 };

  test.each([0, 0.3, 0.95, 1 - 1e-9, 1, 1 + 1e-3, 4])("follows its formula at load %d", (load) => {
    const chances = stateChances(load, 20);
    const accepted = chances.slice(0, -1).map((chance) => chance / (1 - chances[20]));
    const mean = sum(accepted.map((chance, found) => chance * (found + 1)));
    const delay = new QueueDelay(link, load);
    expect(lossRatio(load, 20)).toBeCloseTo(chances[20], 10);
    expect(delay.mean).toBeCloseTo(mean, 6);
    expect(delay.variance).toBeCloseTo(sum(accepted.map((chance, found) => chance * (found + 1 - mean) ** 2)), 6);
    expect(delay.shareUpTo(7.5)).toBeCloseTo(sum(accepted.slice(0, 7)), 6);
    expect(delay.quantile(0.62)).toBe(accepted.findIndex((_, found) => sum(accepted.slice(0, found + 1)) >= 0.62) + 1);
  });

  test("tends to M/M/1 and to a full pipe as K grows", () => {
    const huge = { ...link, capacityPackets: 1e9 };
    expect([lossRatio(0.9, 1e9), lossRatio(4, 1e9)]).toEqual([0, expect.closeTo(0.75, 12)]);
    expect(new QueueDelay(huge, 0.9).mean).toBeCloseTo(1 / (1 - 0.9), 9);
    expect(new QueueDelay(huge, 2).mean).toBeCloseTo(1e9 - 1, 3);
  });
});

test("the convolution gives the delays of direct sampling", () => {
  const random = seededStream(1);
  const measured = Array.from({ length: 2000 }, () => 5 - 3 * Math.log(random.uniform()));
  const model = readXml(
    wrap(`<domain name="a"><delay file="d" unit="ms"/></domain>
      <link name="aa" from="a" to="a" bandwidth="8Mb" delay="2ms" capacity="30"/>
      <path name="p" links="aa"/><load path="p" rate="7.2Mb"/>`),
    { d: measured.join("\n") },
  );
  const chances = stateChances(0.9, 30);
  const fromTable = (): number => measured[random.integer() % measured.length];
  const delays = Array.from({ length: 100_000 }, () => {
    let rest = random.uniform() * (1 - chances[30]);
    return fromTable() + 2 + chances.findIndex((chance) => (rest -= chance) <= 0) + 1 + fromTable();
  }).sort((a, b) => a - b);
  const mean = sum(delays) / delays.length;
  const sampled = [mean, Math.sqrt(sum(delays.map((ms) => (ms - mean) ** 2)) / delays.length)];
  sampled.push(...[5, 50, 95, 99].map((percent) => delays[percent * 1000]));

  const [path] = analyse(model, [0], 1)[0].paths;
  const computed = [path.meanSeconds, path.jitterSeconds, ...Object.values(path.percentileSeconds)];
  for (const [index, seconds] of computed.entries())
    expect(Math.abs((1e3 * seconds) / sampled[index] - 1)).toBeLessThan(0.01);
  expect(path.lossRatio).toBeCloseTo(chances[30], 9);
});

test.each([3, 12])("routes that chase each other round a ring of %d settle", (count) => {
  // Each link passes a share x and is offered 1 + x + ... + x^(count - 2), so x + ... + x^(count - 1) = 1.
  const parts = Array.from({ length: count }, (_, at) => {
    const links = Array.from({ length: count - 1 }, (__, hop) => `l${(at + hop) % count}`).join(" ");
    return `<domain name="d${at}"/><link name="l${at}" from="d${at}" to="d${(at + 1) % count}" bandwidth="1Mb" capacity="1e6"/>
      <path name="p${at}" links="${links}"/><load path="p${at}" rate="1Mb"/>`;
  });
  for (const link of analyse(readXml(wrap(parts.join(""))), [0], 1)[0].links) {
    expect(sum(Array.from({ length: count - 1 }, (_, hop) => (1 - link.lossRatio) ** (hop + 1)))).toBeCloseTo(1, 6);
  }
});

test.each([
  ['kind="voip" calls="100"', 100 * 0.4 * 80e3],
  ['kind="web" users="500" rate="100kb" on="1s" off="4s" shape="1.9"', 500 * 0.2 * 100e3],
  ['kind="video" streams="7" rate="1Mb"', 7e6],
  ['rate="1Mb" start="30" stop="1.5min"', 1e6 * (60 / 240)],
])("the load %s varies around its mean", (attributes, mean) => {
  const model = readXml(wrap(`<domain name="a"/><path name="p" domain="a"/><load path="p" ${attributes}/>`));
  const state = new ModelState(model, 1);
  const rates = Array.from({ length: 6000 }, (_, frame) => {
    state.inspect(0.02 + frame * 0.04);
    return state.offeredBitsPerSecond(model.paths[0]);
  });
  expect(Math.abs(sum(rates) / rates.length / mean - 1)).toBeLessThan(0.05);
  expect(Math.max(...rates)).toBeGreaterThan(1.05 * mean);
});
