import { Timer } from "../network/clock.js";
import type { Engine, EngineContext } from "../network/engine.js";
import type { Link } from "../network/topology.js";
import { EngineGauges } from "../report/engine-gauges.js";
import { measure } from "../report/measure.js";
import type { Measurements } from "../report/results.js";
import { Sampler } from "../report/sampler.js";
import type { RunSettings } from "./request.js";

/** Measures a run. It only reads, and its timer does not keep the run alive, so it changes no result. */
export class Recording {
  private readonly gauges: EngineGauges;
  private sampler: Sampler | undefined;

  constructor(
    private readonly context: EngineContext,
    engine: Engine,
    private readonly settings: RunSettings,
    orientDegreesOf: (link: Link) => number | undefined,
  ) {
    this.gauges = new EngineGauges(context, engine, orientDegreesOf);
  }

  /** The engine to hand to the script. */
  get engine(): Engine {
    return this.gauges.engine;
  }

  start(expectedSeconds: number): void {
    if (this.settings.record !== "series") return;
    const { network, clock } = this.context;
    const width = network.agents.length / 2 + network.links.length;
    const sampler = new Sampler(this.gauges, {
      intervalSeconds: this.settings.intervalSeconds,
      expectedSeconds,
      width,
    });
    const timer = new Timer(() => {
      sampler.sample();
      clock.watchAt(timer, sampler.nextSeconds);
    });
    clock.watchAt(timer, sampler.nextSeconds);
    this.sampler = sampler;
  }

  measurements(): Measurements {
    const { nowSeconds } = this.context.clock;
    const totals = measure(this.gauges, nowSeconds);
    return this.sampler ? { ...totals, series: this.sampler.series(nowSeconds) } : totals;
  }
}
