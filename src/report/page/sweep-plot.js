import uPlot from "uplot";
import { meanText, plainNumber } from "../sweep-view.js";
import { element } from "./dom.js";
import { axisStyle, lineColour, onThemeChange } from "./theme.js";
const HEIGHT_PIXELS = 380;
/** Where values stand on the axis: by their numbers if they share a unit, or else in their order. */
function positionsOf(values) {
  const numbers = values.map(parseFloat);
  const units = new Set(values.map((value) => /^[-+]?[\d.]+(?:e[-+]?\d+)?([a-z]*)$/i.exec(value)?.[1]));
  const [unit] = units.size === 1 && values.length > 1 && numbers.every(Number.isFinite) ? units : [];
  return { positions: unit === undefined ? [...values.keys()] : numbers, unit };
}
/** Whether the values lie more evenly on a logarithmic axis. */
function isLogarithmic(sorted) {
  const [first, middle, last] = [0, sorted.length >> 1, sorted.length - 1].map((index) => sorted[index]);
  return sorted.length > 2 && first > 0 && last / first >= 8 && middle < 0.3 * last;
}
/** Draws a dashed line between neighbours that packets and fluid did not carry alike. */
function markChanges({ ctx, bbox, data, valToPos }, points, colour) {
  const known = [...points.keys()].filter((index) => points[index]?.carriedBy);
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = colour;
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([6, 6]);
  ctx.textBaseline = "top";
  for (const [at, index] of known.slice(1).entries()) {
    const [before, after] = [known[at], index].map((each) => points[each]?.carriedBy);
    if (before === after) continue;
    const x = (valToPos(data[0][known[at]], "x", true) + valToPos(data[0][index], "x", true)) / 2;
    ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    ctx.textAlign = "right";
    ctx.fillText(`${before} `, x, bbox.top);
    ctx.textAlign = "left";
    ctx.fillText(` ${after}`, x, bbox.top);
  }
  ctx.restore();
}
/** A figure against a parameter, with bands for the confidence intervals. */
export class SweepPlot {
  constructor() {
    this.root = element("figure");
    new ResizeObserver(() => this.plot?.setSize({ width: this.root.clientWidth, height: HEIGHT_PIXELS })).observe(
      this.root,
    );
    onThemeChange(() => this.chart && this.draw(this.chart));
  }
  draw(chart) {
    const { figure, values, lines } = (this.chart = chart);
    const { positions, unit } = positionsOf(values);
    const order = [...values.keys()].sort((a, b) => positions[a] - positions[b]);
    const xs = order.map((index) => positions[index]);
    const curves = lines.flatMap(({ points }) =>
      [0, 1, -1].map((side) =>
        order.map((index) => {
          const mean = points[index]?.means[figure] ?? null;
          return mean === null ? null : mean + side * (points[index]?.margins[figure] ?? 0);
        }),
      ),
    );
    const edge = { class: "edge", width: 0, stroke: "transparent", points: { show: false } };
    const series = lines.flatMap(({ name, points }, slot) => {
      const value = (_, __, ___, index) => {
        const point = index === null ? undefined : points[order[index]];
        return point ? meanText(point, figure) : "";
      };
      const colour = lineColour(slot);
      return [
        { label: name, stroke: colour, width: 2, points: { show: xs.length <= 100, size: 7, fill: colour }, value },
        edge,
        edge,
      ];
    });
    const isLog = unit !== undefined && isLogarithmic(xs);
    const marksEachValue = unit === undefined || isLog;
    const tickText = (x) => (unit === undefined ? values[x] : plainNumber(x) + unit);
    this.plot?.destroy();
    const options = {
      width: this.root.clientWidth,
      height: HEIGHT_PIXELS,
      padding: [12, 30, 0, 0],
      cursor: { y: false, points: { show: false } },
      scales: {
        x: {
          time: false,
          distr: isLog ? 3 : 1,
          range: (_, min, max) => (min === max ? [min - 1, max + 1] : [min, max]),
        },
        y: { range: (_, min, max) => [Math.min(0, min * 1.05), max > 0 ? max * 1.05 : Number(min === 0)] },
      },
      axes: [
        {
          ...axisStyle(),
          label: chart.parameterName,
          size: 30,
          ...(marksEachValue
            ? {
                splits: xs.filter((_, index) => index % Math.ceil(xs.length / 14) === 0),
                filter: (_, splits) => splits,
              }
            : {}),
          values: (_, ticks) => ticks.map(tickText),
        },
        {
          ...axisStyle(),
          label: chart.figureName,
          size: 95,
          values: (_, ticks) => ticks.map((tick) => plainNumber(tick)),
        },
      ],
      series: [{ value: (_, x) => (x === null ? "" : tickText(x)) }, ...series],
      hooks: {
        draw: [
          (plot) =>
            lines.forEach(({ points }, slot) =>
              markChanges(
                plot,
                order.map((index) => points[index]),
                lineColour(slot),
              ),
            ),
        ],
      },
      bands: lines.map((_, slot) => ({ series: [3 * slot + 2, 3 * slot + 3], fill: `${lineColour(slot)}33` })),
    };
    this.plot = new uPlot(options, [xs, ...curves], this.root);
  }
}
