import type { FlowProgress, FluidFlow } from "../../../src/engines/fluid/method.js";
import type { QueueSettings } from "../../../src/network/queue.js";
import { seededStream } from "../../../src/network/random.js";
import type { TcpVariant } from "../../../src/network/tcp-settings.js";
import { Bench, dropTail, red } from "./bench.js";

const VARIANTS: TcpVariant[] = ["tahoe", "reno", "newreno", "sack", "vegas", "linux"];
const RISING = ["sentPackets", "receivedPackets", "deliveredPackets", "ackedPackets", "lostPackets"] as const;

/** Runs a random chain of links under random flows and edits, and returns the laws that it saw broken. */
export function randomRun(seed: number, readsPerEdit = 3) {
  const random = seededStream(seed, "few");
  const pick = <T>(...choices: T[]): T => choices[Math.floor(random.uniform() * choices.length)];
  const queue = (): QueueSettings => pick(dropTail(pick(0, 1, 2, 3, 10, 50, 50, 1000)), dropTail(20), red(pick(5, 30)));
  const bench = new Bench({ seed });
  const chain = Array.from({ length: pick(1, 2, 4) }, () =>
    bench.duplex(pick(5e4, 1e6, 1e6, 2e6, 1e7), pick(0, 0.001, 0.01, 0.1), queue()),
  );
  const links = chain.flatMap(({ forward, back }) => [forward, back]);
  const flows: FluidFlow[] = [];
  const faults: string[] = [];
  const seen = new Map<FluidFlow, FlowProgress>();

  const path = () => {
    const part = chain.slice(pick(0, 0, chain.length - 1));
    return pick(
      part,
      part,
      part.toReversed().map(({ forward, back }) => ({ forward: back, back: forward })),
    );
  };
  const addTcp = () => {
    const variant = pick(...VARIANTS);
    const sender = {
      variant,
      windowLimitPackets: pick(1, 5, 20, 20, 200),
      usesEcn: pick(false, false, true),
      sendJitterSeconds: pick(0, 0, 0.002),
      sendsSyn: variant !== "vegas",
    };
    flows.push(
      bench.tcp(path(), sender, pick(Infinity, Infinity, 1, 30), {
        ackDelaySeconds: pick(0, 0, 0.1),
        sendsSack: variant === "sack" || variant === "linux",
      }),
    );
  };
  const addCbr = () => flows.push(bench.cbr(path(), pick(40, 210, 1000), pick(1, 100, 125, 3000)));
  const changeDemand = () => {
    const flow = pick(...flows);
    flow.demand = {
      packets: bench.method.progress(flow).highestSentPackets,
      packetsPerSecond: pick(0, 20, 400),
      sinceSeconds: bench.clock.nowSeconds,
    };
    bench.method.demandChanged(flow);
  };
  const changeLink = () => {
    const link = pick(...links);
    pick(
      () => void (link.isUp = !link.isUp),
      () => void (link.delaySeconds = pick(0, 0.05)),
      () =>
        void (link.errorsBeforeQueue = [
          {
            kind: "uniform",
            unit: "packet",
            ratePerUnit: pick(0.01, 0.3, 1),
            variable: undefined,
            isEnabled: true,
            marksInsteadOfDropping: false,
            reportsDrops: true,
          },
        ]),
    )();
    bench.method.linkChanged(link);
  };
  const reroute = () => {
    const flow = pick(...flows);
    flow.dataRoute = { id: -1, links: flow.dataRoute.links.slice(0, pick(1, 9)), arrives: pick(true, true, false) };
    bench.method.flowChanged(flow);
  };

  const check = (holds: boolean, law: string) => holds || faults.push(`${law} at ${bench.clock.nowSeconds}`);
  const inspect = () => {
    for (const flow of flows) {
      const now = { ...bench.method.progress(flow) };
      check(
        Object.values(now).every((value) => Number.isFinite(Number(value))),
        "finite totals",
      );
      check(now.receivedPackets + now.lostPackets <= now.sentPackets + 1, "no more arrives or is lost than was sent");
      check(
        now.ackedPackets <= now.deliveredPackets + 2 && now.deliveredPackets <= now.highestSentPackets,
        "ACKs follow data",
      );
      // A change solves its step again, which may move a packet across the present.
      for (const total of RISING) check(now[total] >= (seen.get(flow)?.[total] ?? 0) - 2, `${total} rises`);
      seen.set(flow, now);
    }
    for (const link of links) {
      const { waitingPackets, departedBytes } = bench.method.linkCounters(link);
      const { settings } = link.queue;
      if (settings.kind === "drop-tail")
        check(waitingPackets <= 1.1 * settings.limitPackets + 2, "a queue keeps its limit");
      check(departedBytes <= (1.01 * link.bitsPerSecond * bench.clock.nowSeconds) / 8 + 3000, "a link keeps its rate");
    }
  };

  pick(addTcp, addCbr)();
  for (let edit = 0; edit < 10; edit++) {
    const [from, seconds] = [bench.clock.nowSeconds, pick(0, 0.01, 0.3, 1, 2)];
    for (let read = 1; read < readsPerEdit; read++) {
      bench.runTo(from + (seconds * read) / readsPerEdit);
      inspect();
    }
    bench.runTo(from + seconds);
    inspect();
    pick(addTcp, addTcp, addCbr, changeDemand, changeDemand, changeLink, reroute, () => bench.handOver(flows))();
  }
  return { faults, totals: [...seen.values()], statistics: bench.statistics };
}
