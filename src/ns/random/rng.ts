import { uniformBetween } from "../../network/random-stream.js";
import type { Generator } from "../../network/random.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatE, formatG } from "../../tcl/values/float-text.js";
import { double, toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { readExpression } from "../leniency.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readReal } from "../tables/units.js";
import { NormalPairs } from "./distributions.js";

const LARGEST_DRAW = 2 ** 31 - 1;

/** What `seed predef` chooses from. */
const PREDEFINED_SEEDS = [
  1973272912, 188312339, 1072664641, 694388766, 2009044369, 934100682, 1972392646, 1936856304, 1598189534, 1822174485,
  1871883252, 558746720, 605846893, 1384311643, 2081634991, 1644999263, 773370613, 358485174, 1996632795, 1000004583,
  1769370802, 1895218768, 186872697, 1859168769, 349544396, 1996610406, 222735214, 1334983095, 144443207, 720236707,
  762772169, 437720306, 939612284, 425414105, 1998078925, 981631283, 1024155645, 822780843, 701857417, 960703545,
  2101442385, 2125204119, 2041095833, 89865291, 898723423, 1859531344, 764283187, 1349341884, 678622600, 778794064,
  1319566104, 1277478588, 538474442, 683102175, 999157082, 985046914, 722594620, 1695858027, 1700738670, 1995749838,
  1147024708, 346983590, 565528207, 513791680,
];

export class RngObject extends NsObject {
  constructor(
    birth: Birth,
    readonly generator: Generator,
  ) {
    super(birth);
  }
}

export function rngOf(context: NsContext, handle: Value): RngObject {
  return context.expect(handle, RngObject, "a random number generator");
}

/** Counts the seeds taken from the clock, which in ns-2 differ from one call to the next. */
class ClockSeeds {
  private taken = 0;

  constructor(private readonly context: NsContext) {}

  next(): number {
    return 1 + ((this.context.options.clockSeed() - 1 + 1_000_003 * this.taken++) % (LARGEST_DRAW - 1));
  }
}

/** 0 takes a seed from the clock. Returns the seed that was used. */
export function seedGenerator(context: NsContext, generator: Generator, word: Value): number {
  const requested = Math.trunc(readReal(word));
  if (requested < 0 || requested >= LARGEST_DRAW) {
    throw new TclError(`a seed must be from 0 to ${LARGEST_DRAW - 1}, not ${toText(word)}`);
  }
  const seed = requested === 0 ? context.part(ClockSeeds).next() : requested;
  context.generators.seed(generator, seed);
  return seed;
}

function seedOfKind(kind: string, word: Value): Value {
  if (kind === "heuristic") return 0;
  if (kind !== "predef") return word;
  const seed = PREDEFINED_SEEDS[Math.trunc(readReal(word))] as number | undefined;
  if (seed === undefined) throw new TclError(`there are ${PREDEFINED_SEEDS.length} predefined seeds, counted from 0`);
  return seed;
}

function normal(rng: RngObject, args: Value[], usage: string): number {
  checkArgs(args, 2, 2, usage);
  return rng.context.part(NormalPairs).draw(rng.generator, readReal(args[0]), readReal(args[1]));
}

export const RNG_CLASS = nsClass<RngObject>({
  name: "RNG",
  create: (birth) => new RngObject(birth, birth.context.generators.create()),
  methods: {
    seed({ context, generator }, args) {
      checkArgs(args, 0, 2, "seed ?raw|predef|heuristic? ?number?");
      if (args.length === 0) return generator.state[0];
      seedGenerator(context, generator, args.length === 1 ? args[0] : seedOfKind(toText(args[0]), args[1]));
      return undefined;
    },
    "all-seeds": (rng) => rng.generator.state.join(" "),
    "next-random": (rng) => rng.generator.integer(),
    "next-substream": (rng) => rng.generator.nextSubstream(),
    "reset-start-substream": (rng) => rng.generator.restartSubstream(),
    uniform(rng, args) {
      checkArgs(args, 2, 2, "uniform low high");
      return double(
        uniformBetween(rng.generator, readExpression(rng.context, args[0]), readExpression(rng.context, args[1])),
      );
    },
    integer(rng, args) {
      checkArgs(args, 1, 1, "integer count");
      const count = Math.abs(readExpression(rng.context, args[0]));
      if (count === 0) throw new TclError("divide by zero");
      if (!Number.isInteger(count)) throw new TclError(`can't use floating-point value as operand of "%"`);
      return rng.generator.integer() % count;
    },
    exponential(rng, args) {
      checkArgs(args, 0, 1, "exponential ?mean?");
      return double(
        -readExpression(rng.context, args[0] ?? 1) * Math.log((rng.generator.integer() + 1) / (LARGEST_DRAW + 1)),
      );
    },
    normal: (rng, args) => formatG(normal(rng, args, "normal mean deviation")),
    lognormal: (rng, args) => formatG(Math.exp(normal(rng, args, "lognormal mean deviation"))),
    testint(rng, args) {
      checkArgs(args, 1, 1, "testint count");
      return rng.generator.integer() % Math.max(1, Math.trunc(readReal(args[0])));
    },
    testdouble(rng, args) {
      checkArgs(args, 1, 1, "testdouble high");
      return formatE(rng.generator.uniform() * readReal(args[0]));
    },
    default(rng) {
      if (rng.generator !== rng.context.defaultRandom) {
        rng.context.warn("making another generator the default is not modelled; seed $defaultRNG instead");
      }
    },
  },
});
