import { sumOf } from "./sums.js";
import { FLOW_FIGURES, LINK_FIGURES, mergeFlows, nodeName, pathName, usedLinks } from "./tables.js";
import { formatFigure, withDigits } from "./units.js";
// These keep the page below 10 MB, whatever the size of the network and the length of the run.
const MOST_TIMES = 1000;
const MOST_ROWS = 20_000;
const MOST_CURVE_VALUES = 150_000;
const MOST_LOAD_VALUES = 1_800_000;
export function pageData(results, reference) {
  const { run, summary, nodes, series } = results;
  const stride = Math.ceil(series.seconds.length / MOST_TIMES) || 1;
  const seconds = thinTimes(series.seconds, stride);
  const sides = (reference ? [results, reference] : [results]).map(
    (side) => new Side(side, series.seconds.length, stride),
  );
  const rowsWithCurves = Math.ceil(MOST_CURVE_VALUES / (4 * sides.length * Math.max(1, seconds.length)));
  const groups = series.flows.map(({ ids }) => mergeFlows(sides[0].flowsOf(ids), nodes));
  if (groups.length > rowsWithCurves) groups.sort((a, b) => b.deliveredBytes - a.deliveredBytes);
  const flows = groups.slice(0, MOST_ROWS).map(({ ids, name, type }, rank) => {
    const [own, other] = sides.map((side) => side.flowReadings(ids, rank < rowsWithCurves));
    return { name, kind: type, ...own, reference: other };
  });
  const used = usedLinks(results.links);
  const links = used.slice(0, MOST_ROWS).map((link, rank) => {
    const [own, other] = sides.map((side) => side.linkReadings(link.id, rank < rowsWithCurves));
    return {
      name: pathName(nodes, link),
      kind: `${formatFigure(link.bitsPerSecond, "rate")} ${link.queue}`,
      ...own,
      reference: other,
    };
  });
  return {
    run,
    summary,
    referenceSummary: reference?.summary,
    nodeNames: nodes.map(({ id }) => nodeName(nodes, id)),
    seconds,
    totalGoodput: sides.map((side) => side.totalGoodput()),
    flows,
    links,
    omitted: { flows: groups.length - flows.length, links: used.length - links.length },
    ...topology(results.links, used, series),
  };
}
/** One simulator's measurements, by id. */
class Side {
  constructor(measurements, sampleCount, stride) {
    this.measurements = measurements;
    this.sampleCount = sampleCount;
    this.stride = stride;
    this.fit = (curve) => thinCurve(curve, this.sampleCount, this.stride).map((value) => shorten(value, 4));
    this.flows = new Map(measurements.flows.map((flow) => [flow.id, flow]));
    this.flowSeries = new Map(measurements.series?.flows.flatMap((flow) => flow.ids.map((id) => [id, flow])));
    this.linkSeries = new Map(measurements.series?.links.map((link) => [link.id, link]));
  }
  flowsOf(ids) {
    return ids.flatMap((id) => this.flows.get(id) ?? []);
  }
  flowReadings(ids, wantsCurves) {
    const flows = this.flowsOf(ids);
    const figures = figuresOf(FLOW_FIGURES, flows.length > 0 ? mergeFlows(flows, []) : undefined);
    const series = this.flowSeries.get(flows[0]?.id);
    if (!wantsCurves || !series) return { figures };
    const goodputEach = series.goodputBitsPerSecond.map((goodput) => (goodput ?? 0) / flows.length);
    return {
      figures,
      curves: [goodputEach, series.windowPackets, series.roundTripSeconds, series.lossRatio].map(this.fit),
    };
  }
  linkReadings(id, wantsCurves) {
    const figures = figuresOf(LINK_FIGURES, this.measurements.links[id]);
    const series = this.linkSeries.get(id);
    if (!wantsCurves || !series) return { figures };
    return { figures, curves: [series.utilisation, series.queuePackets, series.lossRatio].map(this.fit) };
  }
  totalGoodput() {
    const { seconds = [], flows = [] } = this.measurements.series ?? {};
    return this.fit(seconds.map((_, index) => sumOf(flows, (flow) => flow.goodputBitsPerSecond[index] ?? 0)));
  }
}
function figuresOf(figures, row) {
  return figures.map(({ of }) => (row === undefined ? null : shorten(of(row), 6)));
}
function topology(links, used, series) {
  const rankOfLink = new Map(used.map((link, rank) => [link.id, rank]));
  const pairs = new Map();
  for (const link of links) {
    const key = `${Math.min(link.from, link.to)} ${Math.max(link.from, link.to)}`;
    if (link.from !== link.to) pairs.set(key, [...(pairs.get(key) ?? []), link]);
  }
  const sampleCount = series.seconds.length;
  const stride = Math.ceil(sampleCount / Math.min(MOST_TIMES, Math.max(1, MOST_LOAD_VALUES / pairs.size))) || 1;
  const frameSeconds = thinTimes(series.seconds, stride);
  const curveOfLink = new Map(series.links.map((link) => [link.id, link.utilisation]));
  const loads = new Uint8Array(pairs.size * (frameSeconds.length + 1));
  const edges = [...pairs.values()].map((ways, index) => {
    for (const way of ways) {
      const curve = [way.utilisation, ...thinCurve(curveOfLink.get(way.id) ?? [], sampleCount, stride)];
      curve.forEach((utilisation, frame) => {
        const at = frame * pairs.size + index;
        loads[at] = Math.max(loads[at], Math.round(100 * (utilisation ?? 0)));
      });
    }
    const { from, to, orientDegrees } = ways.find((way) => way.orientDegrees !== null) ?? ways[0];
    const rank = Math.min(...ways.map((way) => rankOfLink.get(way.id) ?? Infinity));
    return [from, to, orientDegrees, rank < MOST_ROWS ? rank : -1];
  });
  return { edges, frameSeconds, loads: Buffer.from(loads).toString("base64") };
}
function thinTimes(seconds, stride) {
  return seconds.filter((_, index) => (index + 1) % stride === 0 || index === seconds.length - 1);
}
/** The means of every `stride` values among the first `length`. */
function thinCurve(curve, length, stride) {
  return Array.from({ length: Math.ceil(length / stride) }, (_, block) => {
    const values = curve.slice(block * stride, (block + 1) * stride).filter((value) => value !== null);
    return values.length > 0 ? sumOf(values, (value) => value) / values.length : null;
  });
}
function shorten(value, digits) {
  if (value === null) return null;
  return value >= 10 ** digits ? Math.round(value) : withDigits(value, digits);
}
