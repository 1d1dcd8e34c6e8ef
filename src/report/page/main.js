import { FLOW_FIGURES, LINK_FIGURES, SUMMARY_FIGURES } from "../tables.js";
import { countOf, formatFigure } from "../units.js";
import { element, embeddedData, messageSection, section } from "./dom.js";
import { Plots } from "./plots.js";
import { RowPicker } from "./row-picker.js";
import { Timeline } from "./timeline.js";
import { TopologyView } from "./topology.js";
const data = embeddedData();
const plots = new Plots(data.seconds);
const redraw = () => plots.redraw();
const firstRows = (rows, count) => rows.slice(0, data.referenceSummary ? Math.ceil(count / 2) : count);
const flows = new RowPicker(["flow", "type"], FLOW_FIGURES, data.flows, firstRows(data.flows, 3), redraw);
const links = new RowPicker(["link", "kind"], LINK_FIGURES, data.links, firstRows(data.links, 2), redraw);
function header() {
  const { run, summary, referenceSummary, nodeNames, edges } = data;
  const facts = [
    `${formatFigure(summary.simulatedSeconds, "time")} simulated${run.ending === "finished" ? "" : " (cut short)"}`,
    countOf(nodeNames.length, "node"),
    countOf(edges.length, "link"),
    countOf(summary.flowCount, "flow"),
  ];
  const cards = SUMMARY_FIGURES.map(({ title, unit, of }) => {
    const other = referenceSummary ? [element("small", {}, `ns-2 ${formatFigure(of(referenceSummary), unit)}`)] : [];
    return element("div", {}, element("dt", {}, title), element("dd", {}, formatFigure(of(summary), unit), ...other));
  });
  const name = [run.script.replace(/.*\//, ""), ...run.args].join(" ");
  const title = element("div", {}, element("h1", {}, name), element("p", {}, facts.join(" · ")));
  return element("header", {}, title, element("dl", {}, ...cards));
}
function network() {
  const view = new TopologyView(data, (row) => links.toggle(data.links[row]));
  const timeline = new Timeline(data.frameSeconds, (frame, seconds) => {
    view.show(frame);
    plots.mark(seconds);
  });
  view.root.classList.toggle("large", data.nodeNames.length > 12);
  const hint = "load of each link's busier direction · drag, scroll to zoom, click a link to plot it";
  return section("network", "Network", hint, view.root, timeline.root);
}
function totalGoodput() {
  return data.totalGoodput.map((curve, side) => ({
    name: side ? "ns-2" : "all flows",
    colourSlot: 6,
    isDashed: side > 0,
    curve,
  }));
}
function omitted(count) {
  return count > 0 ? [element("p", {}, `${countOf(count, "smaller row")} left out; --csv writes them all.`)] : [];
}
function traffic() {
  if (data.flows.length === 0) return [section("flows", "Flows", "nothing was sent")];
  const flowPlots = plots.grid([
    { title: "Goodput per flow", unit: "rate", lines: () => flows.lines(0) },
    { title: "Congestion window", unit: "packets", lines: () => flows.lines(1) },
    { title: "Round trip", unit: "time", lines: () => flows.lines(2) },
    { title: "Loss", unit: "percent", lines: () => flows.lines(3) },
  ]);
  const linkPlots = plots.grid([
    { title: "Queue", unit: "packets", lines: () => links.lines(1) },
    { title: "Utilisation", unit: "percent", lines: () => links.lines(0) },
    { title: "Loss", unit: "percent", lines: () => links.lines(2) },
    { title: "Total goodput of the network", unit: "rate", lines: totalGoodput },
  ]);
  const hint = "drag over a plot to zoom, double-click to reset · tick a row to plot it";
  return [
    section("flows", "Flows", hint, flowPlots, flows.table.root, ...omitted(data.omitted.flows)),
    section("links", "Links", hint, linkPlots, links.table.root, ...omitted(data.omitted.links)),
  ];
}
function footer() {
  const { fluidnsVersion, flags, script, args, seed } = data.run;
  const command = element("code", {}, ["fluidns", ...flags, script, ...args].join(" "));
  return element("footer", {}, command, ` · version ${fluidnsVersion}${seed === null ? "" : ` · seed ${seed}`}`);
}
document.body.append(
  header(),
  ...messageSection("warnings", "Warnings", data.run.warnings),
  network(),
  ...traffic(),
  footer(),
);
plots.redraw();
