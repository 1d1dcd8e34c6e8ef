import { intervalNote, meanText, MIXED_NOTE } from "../sweep-view.js";
import { countOf } from "../units.js";
import { element, embeddedData, messageSection, section } from "./dom.js";
import { SweepPlot } from "./sweep-plot.js";
import { SortableTable } from "./table.js";
import { LINE_COLOURS } from "./theme.js";
const view = embeddedData();
const { parameters, figures, points } = view;
const varied = [...parameters.keys()].filter((index) => parameters[index].values.length > 1);
const pointAt = new Map(points.map((point) => [JSON.stringify(point.values), point]));
const plot = new SweepPlot();
function choice(title, options, selectedIndex = 0) {
  const select = element(
    "select",
    { ariaLabel: title, onchange: redraw },
    ...options.map((text) => element("option", {}, text)),
  );
  select.selectedIndex = selectedIndex;
  return { label: element("label", {}, title, select), select };
}
const variedNames = varied.map((index) => parameters[index].name);
const figureChoice = choice("plot", figures);
const axisChoice = choice("against", variedNames);
const lineChoice = choice("a line for each", ["nothing", ...variedNames], varied.length > 1 ? 2 : 0);
const heldChoices = parameters.map(({ name, values }) => choice(`at ${name}`, values));
function redraw() {
  const axis = varied[axisChoice.select.selectedIndex];
  const chosen = varied[lineChoice.select.selectedIndex - 1];
  const across = chosen === axis ? undefined : chosen;
  lineChoice.label.hidden = varied.length < 2;
  heldChoices.forEach(
    ({ label }, index) => (label.hidden = index === axis || index === across || !varied.includes(index)),
  );
  const held = heldChoices.map(({ select }, index) => parameters[index].values[select.selectedIndex]);
  const figure = figureChoice.select.selectedIndex;
  const { name: parameterName, values } = parameters[axis];
  const line = (name, base) => ({
    name,
    points: values.map((value) => pointAt.get(JSON.stringify(base.with(axis, value)))),
  });
  const lines =
    across === undefined
      ? [line(figures[figure], held)]
      : parameters[across].values
          .slice(0, 3 * LINE_COLOURS)
          .map((value) => line(`${parameters[across].name} = ${value}`, held.with(across, value)));
  plot.draw({ figure, figureName: figures[figure], parameterName, values, lines });
}
function meansTable() {
  const columns = [
    ...parameters.map(({ name, values }, index) => {
      const isNumbers = values.every((value) => Number.isFinite(Number(value)));
      const cell = (point) => point.values[index];
      return {
        title: name,
        isNumeric: false,
        cell,
        sortKey: (point) => (isNumbers ? Number(cell(point)) : cell(point)),
      };
    }),
    ...figures.map((title, index) => ({
      title,
      isNumeric: true,
      cell: (point) => meanText(point, index),
      sortKey: (point) => point.means[index] ?? -Number.MAX_VALUE,
    })),
  ];
  const carriedBy = (point) => point.carriedBy ?? "-";
  if (view.isMixed) columns.push({ title: "carried by", isNumeric: false, cell: carriedBy, sortKey: carriedBy });
  return new SortableTable(columns, points).root;
}
const facts = [
  `${view.doneCount.toLocaleString("en")} of ${countOf(view.runCount, "run")} done`,
  `${view.failedCount} failed`,
  `${countOf(view.seedCount, "seed")} a point`,
];
const choices = [figureChoice, axisChoice, lineChoice, ...heldChoices].map(({ label }) => label);
const omitted =
  view.omittedPoints > 0 ? `${countOf(view.omittedPoints, "point")} left out; means.csv has them all` : "";
const plotNote = `${intervalNote(view)} ${view.isMixed ? `${MIXED_NOTE} Dashed lines mark those places.` : ""}`.trim();
document.body.append(
  element(
    "header",
    {},
    element("div", {}, element("h1", {}, `Sweep of ${view.script}`), element("p", {}, facts.join(" · "))),
  ),
  ...messageSection("failures", "Failed runs", view.failures),
  ...messageSection("warnings", "Warnings", view.warnings),
  ...(varied.length > 0
    ? [section("plot", "Plot", plotNote, element("div", { className: "choices" }, ...choices), plot.root)]
    : []),
  section("means", "Means", omitted || (varied.length > 0 ? "" : intervalNote(view)), meansTable()),
);
if (varied.length > 0) redraw();
