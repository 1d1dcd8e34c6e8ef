import { type Generator, seededStream } from "../../network/random.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatE } from "../../tcl/values/float-text.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readInt, readReal } from "../tables/units.js";
import { inert, int, real } from "../tables/variables.js";
import { type CdfRow, type Distribution, DISTRIBUTIONS, empirical, NormalPairs } from "./distributions.js";
import { rngOf } from "./rng.js";

const SAMPLE_SIZE = 50_000;

export class RandomVariableObject extends NsObject {
  generator: Generator = this.context.defaultRandom;
  private sampled: Float64Array | undefined;

  constructor(
    birth: Birth,
    private distribution: Distribution,
  ) {
    super(birth);
  }

  draw(): number {
    const generator = this.distribution.ignoresOwnGenerator ? this.context.defaultRandom : this.generator;
    return this.distribution.draw(this.settings, generator, this.context.part(NormalPairs));
  }

  /** Its distribution on another generator, which leaves the script's numbers as they are. */
  drawsFrom(generator: Generator): () => number {
    const pairs = new NormalPairs();
    return () => this.distribution.draw(this.settings, generator, pairs);
  }

  mean(): number {
    return this.distribution.mean?.(this.settings) ?? this.sample().reduce((sum, x) => sum + x) / SAMPLE_SIZE;
  }

  shareBelow(threshold: number): number {
    const share = this.distribution.shareBelow?.(this.settings, threshold);
    return share ?? this.sample().reduce((count, x) => count + Number(x < threshold), 0) / SAMPLE_SIZE;
  }

  loadTable(rows: readonly CdfRow[]): void {
    this.distribution = empirical(rows);
    this.settingChanged();
  }

  override settingChanged(): void {
    this.sampled = undefined;
  }

  /** Drawn from a stream of its own, so that the script's numbers stay as they are. */
  private sample(): Float64Array {
    if (this.sampled) return this.sampled;
    const random = seededStream(1, this.className);
    const normals = new NormalPairs();
    this.sampled = new Float64Array(SAMPLE_SIZE).map(() => this.distribution.draw(this.settings, random, normals));
    return this.sampled;
  }
}

/** Its values are the lines of the file that the script names in `filename_`. */
class TraceDrivenObject extends NsObject {
  private lines: Iterator<string, undefined> | undefined = undefined;

  nextLine(): string {
    const { objects, script } = this.context;
    const path = objects.scriptVariable(this, "filename_");
    if (path === undefined) throw new TclError(`this ${this.className} has no filename_`);
    const line = (this.lines ??= script.readFile(toText(path)).split("\n").values()).next().value;
    if (line === undefined) throw new TclError(`this ${this.className} has come to the end of ${toText(path)}`);
    return line;
  }
}

export function variableOf(context: NsContext, handle: Value): RandomVariableObject {
  return context.expect(handle, RandomVariableObject, "a random variable");
}

function readCdf(text: string): CdfRow[] {
  const rows = text.split("\n").map((line) => line.trim().split(/\s+/));
  return rows.filter((row) => row.length >= 3).map((row) => ({ value: readReal(row[0]), share: readReal(row[2]) }));
}

export const RANDOM_VARIABLE_CLASSES: readonly NsClass[] = [
  nsClass<RandomVariableObject>({
    name: "RandomVariable",
    methods: {
      value: (variable) => formatE(variable.draw()),
      "use-rng"(variable, args) {
        checkArgs(args, 1, 1, "use-rng rng");
        variable.generator = rngOf(variable.context, args[0]).generator;
      },
      test(variable, args) {
        checkArgs(args, 1, 1, "test count");
        const stdout = variable.context.script.output("stdout");
        for (let left = readInt(args[0]); left > 0; left--) stdout.writeLine(toText(variable.call("value")));
      },
    },
  }),
  ...Object.entries(DISTRIBUTIONS).map(([name, distribution]) =>
    nsClass<RandomVariableObject>({
      name: `RandomVariable/${name}`,
      superclass: "RandomVariable",
      create: (birth) => new RandomVariableObject(birth, distribution),
      variables: Object.fromEntries(Object.entries(distribution.parameters).map(([key, text]) => [key, real(text)])),
    }),
  ),
  nsClass<TraceDrivenObject>({
    name: "RandomVariable/TraceDriven",
    superclass: "RandomVariable",
    create: (birth) => new TraceDrivenObject(birth),
    methods: { value: (variable) => variable.nextLine() },
  }),
  nsClass<RandomVariableObject>({
    name: "RandomVariable/Empirical",
    superclass: "RandomVariable",
    create: (birth) => new RandomVariableObject(birth, empirical([])),
    variables: { minCDF_: real(0), maxCDF_: real(1), interpolation_: int(0), maxEntry_: inert(int(32)) },
    methods: {
      loadCDF(variable, args) {
        checkArgs(args, 1, 1, "loadCDF file");
        const rows = readCdf(variable.context.script.readFile(toText(args[0])));
        variable.loadTable(rows);
      },
    },
  }),
];
