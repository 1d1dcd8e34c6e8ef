import type { MarkovSettings } from "../../network/applications.js";
import { checkArgs, TclError, toDouble, toInt, toList, type Value } from "../../tcl/index.js";
import { positive } from "../agents/tcp-variables.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { readBandwidth } from "../tables/units.js";
import { int } from "../tables/variables.js";
import { GeneratorObject } from "./generator.js";
import { MESSAGE_SIZE, USES_RNG } from "./traffic.js";

function withoutChain(settings: Settings): MarkovSettings {
  const messageBytes = positive(settings, "packetSize_");
  return {
    kind: "markov",
    messageBytes,
    stateBitsPerSecond: [],
    jumpsPerSecond: [],
    firstState: settings.number("state_"),
  };
}

/** Its chain is read at each `start`. */
class MarkovObject extends GeneratorObject {
  private stateBitsPerSecond: number[] = [];
  private jumpsPerSecond: (number[] | undefined)[] = [];

  constructor(birth: Birth) {
    super(birth, withoutChain);
  }

  override settingChanged(): void {}

  override start(): void {
    const settings = this.settings.derive(withoutChain);
    this.checkState(settings.firstState);
    this.application.settings = {
      ...settings,
      stateBitsPerSecond: this.stateBitsPerSecond,
      jumpsPerSecond: [...this.jumpsPerSecond],
    };
    super.start();
  }

  setRates(words: readonly Value[]): void {
    this.stateBitsPerSecond = words.map((word) => checkRate(readBandwidth(word), "a state's rate"));
    this.jumpsPerSecond = [];
  }

  setJump(from: number, to: number, perSecond: number): void {
    this.checkState(from);
    this.checkState(to);
    if (from === to) throw new TclError(`a transition must lead to another state, but both are ${from}`);
    const jumps = [...(this.jumpsPerSecond[from] ?? this.stateBitsPerSecond.map(() => 0))];
    jumps[to] = checkRate(perSecond, "a transition's rate");
    this.jumpsPerSecond[from] = jumps;
  }

  private checkState(state: number): void {
    const count = this.stateBitsPerSecond.length;
    if (count === 0) throw new TclError("this source has no states yet", { hint: "give it some with rates {0 1Mb}" });
    if (state < 0 || state >= count) throw new TclError(`there is no state ${state}: they run from 0 to ${count - 1}`);
  }
}

function checkRate(rate: number, what: string): number {
  if (rate >= 0 && rate < Infinity) return rate;
  throw new TclError(`${what} must be finite and not negative, but is ${rate}`);
}

/** Ours, not ns-2's. */
export const MARKOV_CLASS = nsClass<MarkovObject>({
  name: "Application/Traffic/MMF",
  superclass: "Application/Traffic",
  create: (birth) => new MarkovObject(birth),
  variables: { ...MESSAGE_SIZE, state_: int(0) },
  methods: {
    ...USES_RNG,
    rates(source, args) {
      checkArgs(args, 1, 1, "rates list");
      source.setRates(toList(args[0]));
    },
    transition(source, args) {
      checkArgs(args, 3, 3, "transition from to perSecond");
      source.setJump(toInt(args[0]), toInt(args[1]), toDouble(args[2]));
    },
  },
});
