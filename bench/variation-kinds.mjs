// The kinds of scenario. Each draws its parameters and returns a description for fixtures/variations/scenario.tcl.
import { createHash } from "node:crypto";

const TAHOE = "TCP TCPSink";
const RENO = "TCP/Reno TCPSink";
const NEWRENO = "TCP/Newreno TCPSink";
const SACK = "TCP/Sack1 TCPSink/Sack1";
const STEADY = "measure 20 60";

const rounded = (value) => Number(value.toPrecision(3));
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const pipePackets = (mbps, oneWayMs) => (mbps * 2 * (oneWayMs + 2)) / 8.32;

/** Draws that depend on the name alone, so a new kind or a larger set leaves the other scenarios as they are. */
function drawsFor(name) {
  let count = 0;
  const uniform = () => createHash("sha256").update(`${name} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  const real = (low, high) => rounded(low * (high / low) ** uniform());
  const pick = (...choices) => choices[Math.floor(uniform() * choices.length)];
  return { real, pick, whole: (low, high) => Math.round(real(low, high)), tcp: () => pick(RENO, NEWRENO, SACK) };
}

const bottleneck = (mbps, ms, queue, limit) => `link 0 1 ${mbps} ${ms} ${queue} ${Math.round(limit)}; watch 0 1`;
const group = (count, ends, options = "", accessMs = 1) =>
  `flows ${count} ${ends} 0 1 -access ${accessMs} ${options}`.trim();
const cbr = (mbps) => group(1, "UDP LossMonitor", `-start 0 -traffic {CBR rate_ ${rounded(mbps)}Mb random_ 1}`);

function redCurve(draw, mbps, extra = "") {
  const low = Math.round(mbps * draw.real(0.6, 1.6));
  const high = low * draw.whole(3, 5);
  return { settings: `red thresh_ ${low} maxthresh_ ${high} ${extra}`.trim(), limit: 2 * high };
}

/** A RED bottleneck, and a number of flows for it. */
function crowded(draw, extra = "", flowsPerMbps = [0.5, 2]) {
  const [mbps, ms] = [draw.whole(20, 60), draw.whole(12, 50)];
  const { settings, limit } = redCurve(draw, mbps, extra);
  const flows = Math.max(14, Math.round(mbps * draw.real(...flowsPerMbps)));
  return { mbps, ms, flows, link: `${settings}; ${bottleneck(mbps, ms, "RED", limit)}` };
}

function oneCrowd(draw, ends, { red, agent, flowsPerMbps, measure = STEADY } = {}) {
  const { link, flows } = crowded(draw, red, flowsPerMbps);
  return [link, group(flows, ends, agent), measure];
}

/** A DropTail bottleneck whose buffer is a share of what the path holds. */
function dropTail(draw, mbpsRange, msRange, shareRange) {
  const [mbps, ms] = [draw.real(...mbpsRange), draw.whole(...msRange)];
  return {
    mbps,
    link: bottleneck(mbps, ms, "DropTail", Math.max(6, pipePackets(mbps, ms) * draw.real(...shareRange))),
  };
}

function sawtooth(draw, ends) {
  return [dropTail(draw, [2, 8], [20, 60], [0.15, 0.8]).link, group(1, ends, "-start 0"), "measure 20 200"];
}

/** One flow that its window holds back before anything is lost. */
function lossless(mbps, ms, window, endSeconds) {
  const flow = group(1, SACK, `-start 0 -agent {window_ ${Math.round(window)}}`);
  return [bottleneck(mbps, ms, "DropTail", 2.5 * window), flow, "measure 0 1", `measure 1 ${endSeconds}`];
}

function tree(draw) {
  const mbps = draw.whole(10, 20);
  const { settings, limit } = redCurve(draw, mbps);
  const parents = [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5];
  const links = parents.map((parent, i) => `link ${parent} ${i + 1} ${mbps} ${draw.real(5, 15)} RED ${limit}`);
  const [count, ends, hosts] = [draw.whole(5, 12), draw.tcp(), [3, 5, 6, 7, 8, 9, 10, 11]];
  const flows = hosts.map(
    (from) => `flows ${count} ${ends} ${from} ${draw.pick(...hosts.filter((to) => to !== from))}`,
  );
  return [settings, ...links, "watch 1 3; watch 1 4; watch 2 5", ...flows, STEADY];
}

function parkingLot(draw) {
  const [mbps, ms, hops, ends] = [draw.whole(12, 30), draw.whole(6, 20), draw.pick(2, 3, 4), draw.tcp()];
  const { settings, limit } = redCurve(draw, mbps);
  const links = times(hops, (i) => `link ${i} ${i + 1} ${mbps} ${ms} RED ${limit}; watch ${i} ${i + 1}`);
  const crossing = times(hops, (i) => `flows ${draw.whole(8, 18)} ${ends} ${i} ${i + 1}`);
  return [settings, ...links, `flows ${draw.whole(8, 20)} ${ends} 0 ${hops}`, ...crossing, STEADY];
}

const KINDS = {
  "few-cbr-overload": (draw) => {
    const mbps = draw.real(1, 5);
    const link = bottleneck(mbps, draw.whole(5, 30), "DropTail", draw.whole(15, 60));
    return [link, cbr(mbps * draw.real(0.7, 0.95)), cbr(mbps * draw.real(0.35, 0.7)), STEADY];
  },
  "few-cubic": (draw) => [
    dropTail(draw, [8, 20], [15, 50], [0.3, 1.2]).link,
    group(draw.pick(2, 3, 4), "TCP/Linux TCPSink/Sack1", "-law cubic -agent {timestamps_ true}"),
    "measure 30 120",
  ],
  "few-droptail": (draw) => [
    dropTail(draw, [4, 14], [10, 40], [0.4, 1.6]).link,
    group(draw.whole(3, 9), draw.tcp()),
    "measure 20 120",
  ],
  "few-on-off": (draw) => {
    const [mbps, count, onMs, offMs] = [draw.real(2, 6), draw.whole(5, 12), draw.whole(200, 800), draw.whole(200, 800)];
    const peakMbps = rounded((mbps * draw.real(0.7, 0.9) * (onMs + offMs)) / onMs / count);
    const traffic = `-traffic {Exponential rate_ ${peakMbps}Mb burst_time_ ${onMs}ms idle_time_ ${offMs}ms}`;
    const link = bottleneck(mbps, 10, "DropTail", draw.whole(20, 80));
    return [link, group(count, "UDP LossMonitor", traffic), "measure 10 400"];
  },
  "few-random-loss": (draw) => [
    `link 0 1 ${draw.whole(10, 30)} ${draw.whole(15, 50)} DropTail 200; lossy 0 1 ${draw.real(0.003, 0.04)}`,
    group(1, draw.tcp(), "-start 0"),
    "measure 20 400",
  ],
  "few-red-two-rtts": (draw) => {
    const [mbps, ends] = [draw.real(3, 7), draw.tcp()];
    const { settings, limit } = redCurve(draw, 1.2 * mbps);
    const flows = [1, draw.whole(15, 60)].map((accessMs) => group(1, ends, "-start 0", accessMs));
    return [settings, bottleneck(mbps, draw.whole(5, 20), "RED", limit), ...flows, "measure 20 300"];
  },
  "few-sawtooth-newreno": (draw) => sawtooth(draw, NEWRENO),
  "few-sawtooth-reno": (draw) => sawtooth(draw, RENO),
  "few-sawtooth-sack": (draw) => sawtooth(draw, SACK),
  "few-sawtooth-tahoe": (draw) => sawtooth(draw, TAHOE),
  "few-slow-start": (draw) => lossless(draw.whole(50, 200), draw.whole(20, 60), draw.whole(100, 500), 3),
  "few-standing-queue": (draw) => lossless(draw.real(0.5, 2), draw.whole(5, 20), draw.whole(15, 40), 20),
  "few-tcp-and-cbr": (draw) => {
    const { mbps, link } = dropTail(draw, [1, 4], [8, 30], [0.8, 2.5]);
    const tcp = group(1, draw.tcp(), "-start 0 -agent {window_ 20}");
    return [link, tcp, cbr(mbps * draw.real(0.3, 0.7)), "measure 20 200"];
  },
  "few-vegas": (draw) => [
    bottleneck(draw.real(3, 10), draw.whole(10, 40), "DropTail", draw.whole(50, 150)),
    group(draw.whole(2, 6), "TCP/Vegas TCPSink"),
    STEADY,
  ],
  "few-window-limited": (draw) => lossless(draw.whole(8, 20), draw.whole(20, 60), draw.whole(10, 32), 10),

  "many-delayed-acks": (draw) =>
    oneCrowd(draw, draw.pick(`${RENO}/DelAck`, `${NEWRENO}/DelAck`, `${SACK}/DelAck`), { flowsPerMbps: [0.4, 1.6] }),
  "many-droptail": (draw) => {
    const { mbps, link } = dropTail(draw, [20, 60], [8, 30], [0.6, 2.5]);
    const [groups, ends] = [draw.pick(3, 4), draw.tcp()];
    const count = Math.max(5, Math.round((mbps * draw.real(0.5, 2)) / groups));
    return [link, ...times(groups, (i) => group(count, ends, "", draw.real(2 + 8 * i, 8 + 10 * i))), STEADY];
  },
  "many-load-step": (draw) => {
    const [{ link, flows }, ends] = [crowded(draw, "", [0.3, 0.8]), draw.tcp()];
    const late = group(Math.round(flows * draw.real(1, 3)), ends, "-start {30 31} -stop 60");
    return [link, group(flows, ends), late, "measure 15 30; measure 30 35; measure 40 60; measure 65 80"];
  },
  "many-parking-lot": parkingLot,
  "many-red": (draw) => oneCrowd(draw, draw.tcp()),
  "many-red-adaptive": (draw) => oneCrowd(draw, draw.tcp(), { red: "adaptive_ 1", measure: "measure 30 70" }),
  "many-red-defaults": (draw) => {
    const { mbps, ms, flows } = crowded(draw);
    return [bottleneck(mbps, ms, "RED", 10 * mbps), group(flows, draw.tcp()), STEADY];
  },
  "many-red-ecn": (draw) => oneCrowd(draw, draw.tcp(), { red: "setbit_ true", agent: "-agent {ecn_ 1}" }),
  "many-red-large-windows": (draw) => oneCrowd(draw, draw.tcp(), { flowsPerMbps: [0.2, 0.4] }),
  "many-red-no-wait": (draw) => oneCrowd(draw, draw.tcp(), { red: "wait_ false" }),
  "many-red-oscillating": (draw) => {
    const mbps = draw.whole(25, 60);
    const low = Math.round(mbps * draw.real(0.7, 1.4));
    return [
      `red thresh_ ${low} maxthresh_ ${Math.round(low * draw.real(1.7, 3))} q_weight_ ${draw.real(0.0001, 0.0006)}`,
      bottleneck(mbps, draw.whole(30, 70), "RED", 12 * low),
      group(Math.max(14, Math.round(mbps * draw.real(0.4, 1))), draw.tcp()),
      STEADY,
    ];
  },
  "many-red-tahoe": (draw) => oneCrowd(draw, TAHOE),
  "many-red-timeouts": (draw) => oneCrowd(draw, draw.tcp(), { flowsPerMbps: [3.5, 7] }),
  "many-tcp-and-cbr": (draw) => {
    const { mbps, link, flows } = crowded(draw, "", [0.4, 1.2]);
    return [link, group(flows, draw.tcp()), cbr(mbps * draw.real(0.2, 0.6)), STEADY];
  },
  "many-three-rtts": (draw) => {
    const [mbps, count, ends] = [draw.whole(25, 60), draw.whole(8, 25), draw.tcp()];
    const { settings, limit } = redCurve(draw, mbps);
    const flows = [draw.whole(2, 8), draw.whole(15, 35), draw.whole(45, 90)].map((ms) => group(count, ends, "", ms));
    return [settings, bottleneck(mbps, draw.whole(5, 20), "RED", limit), ...flows, STEADY];
  },
  "many-tree": tree,
  "many-two-way": (draw) => {
    const [mbps, ends] = [draw.whole(15, 35), draw.tcp()];
    const { settings, limit } = redCurve(draw, 1.3 * mbps);
    const flows = ["0 1", "1 0"].map((way) => `flows ${draw.whole(15, 40)} ${ends} ${way} -access 1`);
    return [settings, bottleneck(mbps, draw.whole(10, 40), "RED", limit), ...flows, STEADY];
  },
  "many-window-limited": (draw) => {
    const [mbps, ends] = [draw.whole(25, 60), draw.tcp()];
    const { settings, limit } = redCurve(draw, 0.8 * mbps);
    const windows = [draw.whole(4, 8), draw.whole(14, 32)];
    const flows = windows.map((window) => group(draw.whole(10, 28), ends, `-agent {window_ ${window}}`));
    return [settings, bottleneck(mbps, draw.whole(6, 20), "RED", limit), ...flows, STEADY];
  },
};

/** This many scenarios of each kind. Any word names a set. */
export function variations(set, count) {
  return Object.entries(KINDS).flatMap(([kind, describe]) =>
    times(count, (index) => {
      const name = `${kind} ${set}${index + 1}`;
      return { name, description: describe(drawsFor(name)).join("; ") };
    }),
  );
}

/** Ever more flows on one link, with both sides of the hand-over from single flows to pools. */
export function ladder() {
  const links = {
    droptail: bottleneck(10, 20, "DropTail", 100),
    red: `red thresh_ 20 maxthresh_ 100; ${bottleneck(10, 20, "RED", 200)}`,
  };
  return Object.entries(links).flatMap(([queue, link]) =>
    [1, 2, 4, 8, 12, 13, 16, 32, 64, 128, 256].map((flows) => ({
      name: `${queue} ${flows}`,
      description: [link, group(flows, NEWRENO), STEADY].join("; "),
    })),
  );
}
