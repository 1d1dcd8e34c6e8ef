import uPlot from "uplot";
import type { Curve } from "../results.js";
import { formatFigure, type Unit, withDigits } from "../units.js";
import { element } from "./dom.js";
import { axisStyle, lineColour, onThemeChange } from "./theme.js";

const HEIGHT_PIXELS = 170;

export interface Line {
  readonly name: string;
  readonly colourSlot: number;
  readonly isDashed: boolean;
  readonly curve: Curve;
}

interface PlotSpec {
  readonly title: string;
  readonly unit: Unit;
  readonly lines: () => Line[];
}

/** Plots over time that share one cursor and one zoom. */
export class Plots {
  private readonly cells: { spec: PlotSpec; box: HTMLElement; plot?: uPlot }[] = [];
  private readonly whole: { min: number; max: number };
  private range: { min: number; max: number };
  private markedSeconds: number | undefined;

  constructor(private readonly seconds: readonly number[]) {
    this.range = this.whole = { min: 0, max: seconds.at(-1) ?? 1 };
    onThemeChange(() => this.redraw());
  }

  /** A grid for these plots. They are drawn by `redraw`, once it is in the document. */
  grid(specs: readonly PlotSpec[]): HTMLElement {
    const boxes = specs.map((spec) => {
      const cell: Plots["cells"][number] = { spec, box: element("figure") };
      this.cells.push(cell);
      new ResizeObserver(() => cell.plot?.setSize({ width: cell.box.clientWidth, height: HEIGHT_PIXELS })).observe(
        cell.box,
      );
      return cell.box;
    });
    return element("div", { className: "plots" }, ...boxes);
  }

  redraw(): void {
    for (const cell of this.cells) {
      const lines = cell.spec.lines().filter(({ curve }) => curve.some((value) => value !== null));
      cell.plot?.destroy();
      cell.box.hidden = lines.length === 0;
      const data = [this.seconds, ...lines.map(({ curve }) => curve)] as uPlot.AlignedData;
      cell.plot = lines.length > 0 ? new uPlot(this.options(cell.spec, lines, cell.box), data, cell.box) : undefined;
    }
  }

  /** Shows the slider's time in every plot. */
  mark(seconds: number | undefined): void {
    this.markedSeconds = seconds;
    for (const { plot } of this.cells) if (plot) this.placeMarker(plot);
  }

  private placeMarker(plot: uPlot): void {
    const marker =
      plot.over.querySelector<HTMLElement>(".marker") ?? plot.over.appendChild(element("div", { className: "marker" }));
    const seconds = this.markedSeconds ?? -1;
    marker.hidden = seconds < this.range.min || seconds > this.range.max;
    marker.style.left = `${plot.valToPos(seconds, "x")}px`;
  }

  private zoomTo(range: Plots["range"]): void {
    this.range = range;
    for (const { plot } of this.cells) plot?.setScale("x", range);
  }

  private options({ title, unit }: PlotSpec, lines: readonly Line[], box: HTMLElement): uPlot.Options {
    const axis = axisStyle();
    const tick = (value: number): string => formatFigure(value, unit).replace(/\.0+\b|(\.\d*?[1-9])0+\b/, "$1");
    const zoomToSelection = (plot: uPlot): void => {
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
        ...lines.map(({ name, colourSlot, isDashed }): uPlot.Series => ({
          label: name,
          stroke: lineColour(colourSlot),
          width: isDashed ? 1 : 1.5,
          dash: isDashed ? [4 * devicePixelRatio, 3 * devicePixelRatio] : undefined,
          points: { show: false },
          value: (_, value) => (value === null ? "" : formatFigure(value, unit)),
        })),
      ],
      legend: { markers: { dash: (_, index) => (lines[index - 1]?.isDashed ? "dashed" : "solid") } },
      hooks: { setSelect: [zoomToSelection], draw: [(plot): void => this.placeMarker(plot)] },
    };
  }
}
