import fc from "fast-check";
import { expect, it } from "vitest";
import { dropTail, PACKET_BYTES, red, Rig, tcp } from "./rig.js";

const SECONDS = 6;
const powerOfTen = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => 10 ** (tenths / 10));

const linkShape = fc.record({
  capacity: powerOfTen(1, 5),
  delaySeconds: fc.oneof(fc.constant(0), powerOfTen(-4, -0.5)),
  limit: fc.constantFrom(1, 2, 5, 50, 1000),
  isRed: fc.boolean(),
  errorRatio: fc.constantFrom(0, 0, 0, 0.01, 0.5, 1),
});

const groupShape = fc.record({
  first: fc.nat(),
  length: fc.integer({ min: 1, max: 3 }),
  isReversed: fc.boolean(),
  flows: fc.constantFrom(1, 7, 40),
  packets: fc.constantFrom(Infinity, Infinity, 3, 200),
  openLoopRate: fc.option(powerOfTen(0, 4), { freq: 2 }),
  sender: fc.oneof(
    fc.record({
      variant: fc.constantFrom("tahoe", "reno", "newreno", "sack"),
      windowLimitPackets: fc.constantFrom(1, 20, 10000),
      usesEcn: fc.boolean(),
    }),
    fc.constantFrom(
      { variant: "linux", congestionControl: "cubic" },
      { variant: "linux", congestionControl: "westwood" },
      { variant: "vegas", congestionControl: "vegas" },
      { protocol: "tfrc", sendsSyn: false },
      { protocol: "xcp", variant: "reno" },
    ),
  ),
});

function build(linkShapes, groupShapes) {
  const rig = new Rig();
  const links = linkShapes.map(({ capacity, delaySeconds, limit, isRed, errorRatio }) => {
    const queue = isRed ? red(limit / 10, limit / 2, { limitPackets: limit, marks: limit > 5 }) : dropTail(limit);
    const link = rig.link(capacity, delaySeconds, queue);
    link.errorsBeforeQueue = [{ kind: "uniform", unit: "packet", ratePerUnit: errorRatio, isEnabled: true }];
    return link;
  });
  for (const { first, length, isReversed, flows, packets, openLoopRate, sender } of groupShapes) {
    let path = links.slice(first % links.length, (first % links.length) + length);
    if (isReversed) path = path.toReversed().map((link) => rig.reverseOf.get(link));
    if (openLoopRate === null) rig.transfers(flows, path, tcp(sender), { packets });
    else
      rig.stream(path, [
        [0.5, openLoopRate],
        [3, 0],
      ]);
  }
  return rig;
}

it("conserves packets and respects buffers and bandwidths on any network", () => {
  const networks = [
    fc.array(linkShape, { minLength: 1, maxLength: 4 }),
    fc.array(groupShape, { minLength: 1, maxLength: 4 }),
  ];
  const property = fc.property(...networks, (linkShapes, groupShapes) => {
    const rig = build(linkShapes, groupShapes);
    const faults = [];
    const check = (holds, what) => holds || faults.push(`${what} at ${rig.clock.nowSeconds}`);
    for (let seconds = 0.25; seconds <= SECONDS; seconds += 0.25) {
      rig.runUntil(seconds);
      for (const link of rig.network.links) {
        const { departedBytes, arrivedBytes, droppedBytes, waitingBytes } = rig.method.linkCounters(link);
        check(
          departedBytes <= (1.001 * link.bitsPerSecond * seconds) / 8 + 4 * PACKET_BYTES,
          `link ${link.id} sent ${departedBytes} bytes`,
        );
        check(
          waitingBytes >= 0 && waitingBytes <= (1.001 * link.queue.settings.limitPackets + 1) * PACKET_BYTES,
          `link ${link.id} held ${waitingBytes}`,
        );
        check(Math.abs(arrivedBytes - departedBytes - droppedBytes - waitingBytes) < 1, `link ${link.id} leaked`);
      }
      for (const flow of rig.adopted) {
        const progress = rig.method.progress(flow);
        const { sentPackets, receivedPackets, lostPackets, deliveredPackets, ackedPackets } = progress;
        check(
          Object.values(progress).every((value) => value >= 0 && value < Infinity),
          `flow ${flow.id} reads ${JSON.stringify(progress)}`,
        );
        check(receivedPackets + lostPackets <= sentPackets + 1e-3, `flow ${flow.id} received too much`);
        check(
          ackedPackets <= deliveredPackets + 1e-3 && deliveredPackets <= receivedPackets + 1e-3,
          `flow ${flow.id} is out of order`,
        );
      }
    }
    expect(faults.slice(0, 3)).toEqual([]);
    // Single flows with losses are followed at their own round trip, however short that is.
    const shortestSeconds = Math.min(
      ...linkShapes.map(({ capacity, delaySeconds }) => 2 * delaySeconds + 1 / capacity),
    );
    expect(rig.statistics.steps).toBeLessThan(20_000 + (12 * SECONDS) / shortestSeconds);
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 40), endOnFailure: true });
}, 120_000);
