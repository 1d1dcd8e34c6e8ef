import uPlot from "uplot";
import { formatFigure, withDigits } from "../units.js";
import { element } from "./dom.js";
import { axisStyle, lineColour, onThemeChange } from "./theme.js";
const HEIGHT_PIXELS = 170;
/** Plots over time that share one cursor and one zoom. */
export class Plots {
  constructor(seconds) {
    this.seconds = seconds;
    this.cells = [];
    this.range = this.whole = { min: 0, max: seconds.at(-1) ?? 1 };
    onThemeChange(() => this.redraw());
  }
  /** A grid for these plots. They are drawn by `redraw`, once it is in the document. */
  grid(specs) {
    const boxes = specs.map((spec) => {
      const cell = { spec, box: element("figure") };
      this.cells.push(cell);
      new ResizeObserver(() => cell.plot?.setSize({ width: cell.box.clientWidth, height: HEIGHT_PIXELS })).observe(
        cell.box,
      );
      return cell.box;
    });
    return element("div", { className: "plots" }, ...boxes);
  }
  redraw() {
    for (const cell of this.cells) {
      const lines = cell.spec.lines().filter(({ curve }) => curve.some((value) => value !== null));
      cell.plot?.destroy();
      cell.box.hidden = lines.length === 0;
      const data = [this.seconds, ...lines.map(({ curve }) => curve)];
      cell.plot = lines.length > 0 ? new uPlot(this.options(cell.spec, lines, cell.box), data, cell.box) : undefined;
    }
  }
  /** Shows the slider's time in every plot. */
  mark(seconds) {
    this.markedSeconds = seconds;
    for (const { plot } of this.cells) if (plot) this.placeMarker(plot);
  }
  placeMarker(plot) {
    const marker = plot.over.querySelector(".marker") ?? plot.over.appendChild(element("div", { className: "marker" }));
    const seconds = this.markedSeconds ?? -1;
    marker.hidden = seconds < this.range.min || seconds > this.range.max;
    marker.style.left = `${plot.valToPos(seconds, "x")}px`;
  }
  zoomTo(range) {
    this.range = range;
    for (const { plot } of this.cells) plot?.setScale("x", range);
  }
  options({ title, unit }, lines, box) {
    const axis = axisStyle();
    const tick = (value) => formatFigure(value, unit).replace(/\.0+\b|(\.\d*?[1-9])0+\b/, "$1");
    const zoomToSelection = (plot) => {
      const { left, width } = plot.select;
      plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      if (width > 4) this.zoomTo({ min: plot.posToVal(left, "x"), max: plot.posToVal(left + width, "x") });
    };
    return {
      title,
      width: box.clientWidth,
      height: HEIGHT_PIXELS,
      cursor: {
        y: false,
        drag: { setScale: false },
        sync: { key: "time", filters: { pub: (type) => type === "mousemove" || type === "mouseleave" } },
        bind: { dblclick: () => () => (this.zoomTo(this.whole), null) },
      },
      scales: {
        x: { time: false, range: () => [this.range.min, this.range.max] },
        y: { range: (_, __, most) => [0, most > 0 ? most * 1.05 : 1] },
      },
      axes: [
        { ...axis, size: 26, values: (_, ticks) => ticks.map((seconds) => `${seconds} s`) },
        { ...axis, size: 66, values: (_, ticks) => ticks.map(tick) },
      ],
      series: [
        { label: "time", value: (_, seconds) => (seconds === null ? "" : `${withDigits(seconds, 6)} s`) },
        ...lines.map(({ name, colourSlot, isDashed }) => ({
          label: name,
          stroke: lineColour(colourSlot),
          width: isDashed ? 1 : 1.5,
          dash: isDashed ? [4 * devicePixelRatio, 3 * devicePixelRatio] : undefined,
          points: { show: false },
          value: (_, value) => (value === null ? "" : formatFigure(value, unit)),
        })),
      ],
      legend: { markers: { dash: (_, index) => (lines[index - 1]?.isDashed ? "dashed" : "solid") } },
      hooks: { setSelect: [zoomToSelection], draw: [(plot) => this.placeMarker(plot)] },
    };
  }
}
