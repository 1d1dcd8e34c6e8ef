import { describe, it } from "vitest";
import { rootNear } from "../../../src/models/root-near.js";
import { expectWithin, red, Rig, tcp } from "./rig.js";

const [FLOWS, CAPACITY, PROPAGATION] = [20, 1250, 0.02];
/** With a data packet's and an ACK's time on the wire. */
const BASE_ROUND_TRIP = PROPAGATION + (1 + 40 / 1040) / CAPACITY;
const markProbability = (queue) => (0.1 * (queue - 5)) / 500;
const queueAtRest = (excess) =>
  rootNear((q) => -excess(q), { guess: 5, width: 50, lowest: 5, highest: 505, tolerance: 1e-9 });

function settle(options, queueChanges = {}) {
  const rig = new Rig(options);
  const link = rig.link(CAPACITY, PROPAGATION / 2, red(5, 505, queueChanges));
  return rig.measure(40, 50, link, rig.transfers(FLOWS, [link], tcp()));
}

describe("Misra, Gong and Towsley's model", () => {
  // At rest N W (1 - p) / R = C and p W^2 = 2.
  const queue = queueAtRest((q) => {
    const p = markProbability(q);
    return p * ((BASE_ROUND_TRIP * CAPACITY + q) / (FLOWS * (1 - p))) ** 2 - 2;
  });

  it.each([{ solver: "dopri5" }, { solver: "rk4" }])("settles at its equilibrium under $solver", (options) => {
    const result = settle({ model: "mgt", ...options });
    expectWithin(result.queue, queue, 0.003);
    expectWithin(result.loss, markProbability(queue), 0.005);
    expectWithin(result.goodputs[0], CAPACITY, 0.003);
  });

  it("fills a buffer that RED never acts on, and loses the excess", () => {
    const rig = new Rig({ model: "mgt" });
    const link = rig.link(CAPACITY, 0.01, red(5000, 9000, { limitPackets: 100 }));
    const result = rig.measure(5, 10, link, [rig.stream([link], [[0, 2 * CAPACITY]])]);
    expectWithin(result.queue, 100, 0.02);
    expectWithin(result.loss, 0.5, 0.01);
  });
});

describe("FSIM's model", () => {
  // At rest the input is C, and equation 1 gives 1 - p = p (2 W^2 / 3 + 2 W - 3).
  it.each([
    { waits: true, lossOf: (p) => (2 * p) / 3 },
    { waits: false, lossOf: (p) => (2 * p) / (1 + p) },
  ])("settles at its equilibrium with wait_ $waits", ({ waits, lossOf }) => {
    const queue = queueAtRest((q) => {
      const [p, window] = [lossOf(markProbability(q)), (BASE_ROUND_TRIP * CAPACITY + q) / FLOWS];
      return p * ((2 * window * window) / 3 + 2 * window - 3) - (1 - p);
    });
    const result = settle({ model: "fsim" }, { waitsBetweenDrops: waits, averagingWeight: 0.02 });
    expectWithin(result.queue, queue, 0.005);
    expectWithin(result.goodputs[0], CAPACITY * (1 - lossOf(markProbability(queue))), 0.003);
  });
});

describe.each(["fsim", "mgt"])("%s on two links", (model) => {
  it("offers the second only what leaves the first", () => {
    const rig = new Rig({ model });
    const links = [rig.link(1000, 0.05, red(5000, 9000, { limitPackets: 50 })), rig.link(1500, 0.05)];
    rig.stream(links, [[0, 3000]]);
    expectWithin(rig.measure(2, 4, links[1]).departures, 1000, 0.01);
  });
});
