import type { SpellLength } from "../../network/error-model.js";
import { Generator } from "../../network/random.js";
import { TclError } from "../../tcl/errors.js";
import type { RandomVariableObject } from "../random/variables.js";
import { ErrorObject, type ErrorPattern } from "./error-object.js";
import { timedSpells } from "./timed-spells.js";

class ForeseenStreams {
  readonly generators = new Set<Generator>();
}

export class UniformErrorObject extends ErrorObject {
  variable: RandomVariableObject | undefined = undefined;

  protected pattern(): ErrorPattern {
    const ratePerUnit = this.settings.number("rate_");
    return {
      kind: "uniform",
      unit: this.countedUnit,
      ratePerUnit,
      variable: this.variable,
      foreseeDraws: () => this.foreseeDraws(),
    };
  }

  private foreseeDraws(): (() => number) | undefined {
    const { context, variable } = this;
    const generator = variable?.generator ?? context.defaultRandom;
    const { generators } = context.part(ForeseenStreams);
    if (generators.has(generator)) return undefined;
    generators.add(generator);
    const copy = new Generator(generator.state);
    return variable ? variable.drawsFrom(copy) : () => copy.uniform();
  }

  protected override isEnabled(): boolean {
    if (this.unit !== "time" && this.unit !== "bit") return this.settings.flag("enable_");
    this.context.warn(`as in ns-2, an ErrorModel whose unit is ${this.unit} drops nothing`);
    return false;
  }
}

export class PeriodicErrorObject extends ErrorObject {
  protected pattern(): ErrorPattern {
    const [period, offset, burstLength] = ["period_", "offset_", "burstlen_"].map((name) => this.settings.number(name));
    const isInverted = this.unit !== "time" && this.settings.flag("default_drop_");
    return { kind: "periodic", unit: this.lengthUnit, period, offset, burstLength, isInverted };
  }
}

export class ListErrorObject extends ErrorObject {
  positions: readonly number[] = [];

  protected pattern(): ErrorPattern {
    return { kind: "list", unit: this.countedUnit, positions: this.unit === "time" ? [] : this.positions };
  }
}

export class TwoStateErrorObject extends ErrorObject {
  /** The good spell's, then the bad one's. */
  readonly variables: SpellLength[] = [];
  /** What the engine draws from. */
  protected lengths = this.variables;

  /** Called once it has its variables and its unit. */
  begin(): this {
    const { variables } = this;
    if (this.unit !== "time") return this;
    this.lengths = variables.flatMap((_, at) => (at % 2 ? [] : timedSpells(this, (state) => variables[at + state])));
    return this;
  }

  protected pattern(): ErrorPattern {
    return { kind: "two-state", unit: this.lengthUnit, goodLength: this.lengths[0], badLength: this.lengths[1] };
  }
}

/** Its bad spells are those of a first pair of lengths, and within them a second pair decides. */
export class NestedErrorObject extends TwoStateErrorObject {
  protected override pattern(): ErrorPattern {
    const [goodLength, badLength, ...inner] = this.lengths;
    const outer = { kind: "two-state", unit: this.lengthUnit, goodLength, badLength } as const;
    return { ...outer, inBadSpells: { unit: outer.unit, goodLength: inner[0], badLength: inner[1] } };
  }
}

export class MultiStateErrorObject extends ErrorObject {
  private chain: ErrorPattern | undefined = undefined;

  /** `holdSeconds` is by state, and empty if the chain moves at every packet. */
  define(states: ErrorObject[], transitions: number[][], first: ErrorObject, holdSeconds: number[]): void {
    const firstState = states.indexOf(first);
    if (firstState < 0) throw new TclError("the first state of an ErrorModel/MultiState must be one of its states");
    if (transitions.length !== states.length || transitions.some((row) => row.length !== states.length)) {
      throw new TclError("an ErrorModel/MultiState needs a chance for each pair of its states");
    }
    const models = states.map((state) => state.model);
    this.chain = {
      kind: "multi-state",
      states: models,
      transitions,
      firstState,
      holdSeconds: holdSeconds[firstState] ?? 0,
    };
  }

  protected pattern(): ErrorPattern {
    return this.chain as ErrorPattern;
  }
}
