import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatG } from "../../tcl/values/float-text.js";
import { nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { readReal } from "../tables/units.js";
import { live, real } from "../tables/variables.js";

/** A level that someone else integrates over time, such as a queue's length. */
interface Level {
  now(): number;
  integral(): number;
}

/** The area under a step function, given point by point or by a queue monitor. */
export class Integrator extends NsObject {
  lastX = this.settings.number("lastx_");
  lastY = this.settings.number("lasty_");
  private ownSum = this.settings.number("sum_");
  private level: Level | undefined;

  get sum(): number {
    return this.ownSum + (this.level?.integral() ?? 0);
  }

  set sum(value: number) {
    this.ownSum = value - (this.level?.integral() ?? 0);
  }

  get latest(): { x: number; y: number } {
    return this.level ? { x: this.context.clock.nowSeconds, y: this.level.now() } : { x: this.lastX, y: this.lastY };
  }

  follow(level: Level): void {
    const { sum } = this;
    this.level = level;
    this.sum = sum;
  }

  addPoint(x: number, y: number): void {
    if (!this.level) this.ownSum += (x - this.lastX) * this.lastY;
    this.lastX = x;
    this.lastY = y;
  }

  reset(): void {
    this.sum = this.lastX = this.lastY = 0;
  }
}

export class Samples extends NsObject {
  count = 0;
  sum = 0;
  sumOfSquares = 0;

  add(value: number): void {
    this.count++;
    this.sum += value;
    this.sumOfSquares += value * value;
  }

  reset(): void {
    this.count = this.sum = this.sumOfSquares = 0;
  }
}

export const STATISTICS_CLASSES = [
  nsClass<Integrator>({
    name: "Integrator",
    create: (birth) => new Integrator(birth),
    variables: {
      lastx_: live<Integrator>(
        real("0.0"),
        (area) => area.latest.x,
        (area, x) => (area.lastX = x),
      ),
      lasty_: live<Integrator>(
        real("0.0"),
        (area) => area.latest.y,
        (area, y) => (area.lastY = y),
      ),
      sum_: live<Integrator>(
        real("0.0"),
        (area) => area.sum,
        (area, sum) => (area.sum = sum),
      ),
    },
    methods: {
      newpoint(area, args) {
        checkArgs(args, 2, 2, "newpoint x y");
        area.addPoint(readReal(args[0]), readReal(args[1]));
      },
      reset: (area) => area.reset(),
    },
  }),
  nsClass<Samples>({
    name: "Samples",
    create: (birth) => new Samples(birth),
    methods: {
      newpoint(samples, args) {
        checkArgs(args, 1, 1, "newpoint value");
        samples.add(readReal(args[0]));
      },
      cnt: (samples) => samples.count,
      mean({ count, sum }) {
        if (count === 0) throw new TclError("there are no samples to take the mean of");
        return formatG(sum / count);
      },
      variance({ count, sum, sumOfSquares }) {
        if (count === 0) throw new TclError("there are no samples to take the variance of");
        return formatG(count === 1 ? 0 : (sumOfSquares - (sum * sum) / count) / (count - 1));
      },
      reset: (samples) => samples.reset(),
    },
  }),
];
