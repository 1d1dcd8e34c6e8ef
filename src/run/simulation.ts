import { createEngine, type Methods, type RunEngine } from "../engines/index.js";
import { DEFAULT_ENGINE_OPTIONS, type EngineOptions } from "../engines/options.js";
import { methodsFor } from "../methods/index.js";
import { declarations } from "../models/declarations.js";
import { Timer } from "../network/clock.js";
import type { Engine, EngineContext } from "../network/engine.js";
import { installNs } from "../ns/install.js";
import { orientDegrees } from "../report/orientation.js";
import type { Measurements, NodeDescription } from "../report/results.js";
import type { Host, Interp } from "../tcl/index.js";
import { StopSignal } from "./errors.js";
import { Recording } from "./recording.js";
import type { RunSettings } from "./request.js";
import type { Seeds } from "./seeds.js";
import type { Supervisor } from "./supervisor.js";

/** Stands in for `createEngine`, for a method that does something else with the script's network. */
export type EngineMaker = (context: EngineContext, options: EngineOptions, methods: Methods) => RunEngine;

interface Parts {
  readonly interp: Interp;
  readonly seeds: Seeds;
  readonly supervisor: Supervisor;
  readonly warn: (line: string) => void;
  readonly createEngine: EngineMaker | undefined;
}

/** ns-2's classes and an engine behind them, installed in an interpreter. */
export class Simulation {
  engine!: RunEngine;
  private readonly session: ReturnType<typeof installNs>;
  private recording: Recording | undefined;

  constructor(settings: RunSettings, { interp, seeds, supervisor, warn, createEngine: make = createEngine }: Parts) {
    const makeEngine = (context: EngineContext): Engine => {
      const options = { ...engineOptions(settings, seeds, interp.host), forecast: () => this.session.forecast() };
      this.engine = make(context, options, methodsFor(options));
      if (!settings.record) return this.engine;
      this.recording = new Recording(context, this.engine, settings, ({ id }) =>
        orientDegrees(this.session.orientationOf(id)),
      );
      return this.recording.engine;
    };
    const { classDefaults = [], untilSeconds = Infinity } = settings;
    const session = installNs(interp, {
      createEngine: makeEngine,
      declarations: declarations(),
      warn,
      seed: seeds.initial,
      clockSeed: seeds.clockSeed,
      classDefaults,
    });
    const { clock } = session;
    const endSeconds = (): number => Math.min(untilSeconds, session.latestEventSeconds());
    clock.poll = supervisor.poll;
    session.onStart(() => {
      supervisor.position = () => ({ simulatedSeconds: clock.nowSeconds, endSeconds: endSeconds() });
      this.recording?.start(endSeconds());
      if (untilSeconds < Infinity) clock.watchAt(new Timer(stopAtLimit), untilSeconds);
    });
    this.session = session;
  }

  results(): (Measurements & { nodes: NodeDescription[] }) | undefined {
    if (!this.recording) return undefined;
    const { summary, ...details } = this.recording.measurements();
    const nodes = this.session.network.nodes.map(({ id }) => ({ id, label: this.session.labelOf(id) ?? null }));
    return { summary, nodes, ...details };
  }
}

function stopAtLimit(): never {
  throw new StopSignal("until", 0, "");
}

function engineOptions({ engine = {}, isRealtime }: RunSettings, seeds: Seeds, host: Host): EngineOptions {
  const chosen = Object.fromEntries(Object.entries(engine).filter(([, value]) => value !== undefined));
  const wallClock = { nowSeconds: () => process.uptime(), sleep: (seconds: number) => host.sleep(1000 * seconds) };
  const asksForFluid = (engine.engine ?? engine.model ?? engine.solver ?? engine.tolerance) !== undefined;
  return {
    ...DEFAULT_ENGINE_OPTIONS,
    packets: asksForFluid ? { kind: "none" } : { kind: "choose", isDefault: true },
    ...chosen,
    seed: seeds.initial ?? DEFAULT_ENGINE_OPTIONS.seed,
    realtime: isRealtime ? wallClock : undefined,
  };
}
