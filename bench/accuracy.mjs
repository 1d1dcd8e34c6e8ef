// Usage: npm run bench:accuracy
// Redoes Figures 5 to 8 of the FSIM paper, for ns-2 and the three fluid models, at sizes that ns-2 can finish.
import { fluidns, measure, NS, printHeading, printRow, short, signedPercent } from "./measure.mjs";

const MODELS = {
  default: fluidns("--packet", "none"),
  fsim: fluidns("--model", "fsim"),
  "mgt (FFM)": fluidns("--model", "mgt", "--solver", "rk4", "--step", "1ms"),
};

const SWEEPS = [
  { heading: "Mb/s, for 200 flows", figures: [5, 6], values: [25, 50, 100, 200, 400], args: (mbps) => [200, mbps] },
  { heading: "flows, on 100 Mb/s", figures: [7, 8], values: [25, 50, 100, 200, 400], args: (flows) => [flows, 100] },
];
const QUANTITIES = [
  ["rate", "a flow's sending rate, in packets a second"],
  ["queue", "the queue, in packets"],
];

for (const { heading, figures, values, args } of SWEEPS) {
  const rows = [];
  for (const value of values) {
    const job = { script: "examples/red-dumbbell.tcl", args: args(value).map(String) };
    const results = [];
    for (const command of [NS, ...Object.values(MODELS)]) results.push((await measure(command, job)).figures);
    rows.push({ value, results });
  }
  for (const [index, [name, title]] of QUANTITIES.entries()) {
    console.log(`\nFigure ${figures[index]}: ${title}\n`);
    printHeading([heading, "ns-2", ...Object.keys(MODELS)]);
    for (const { value, results } of rows) {
      const [reference, ...models] = results.map((result) => result[name]);
      printRow([value, short(reference), ...models.map((got) => `${short(got)} (${signedPercent(got, reference)})`)]);
    }
  }
}
