import type { Clock } from "../network/clock.js";
import type { Engine } from "../network/engine.js";
import type { Forecast } from "../network/forecast.js";
import type { Network } from "../network/network.js";
import { type Interp, TclError, toText, type Value } from "../tcl/index.js";
import { nsClasses } from "./classes.js";
import { NS_COMMANDS } from "./commands.js";
import { NsContext, type RunOptions } from "./context.js";
import { defineNsGlobals } from "./library/globals.js";
import { installLibrary } from "./library/index.js";
import { RngObject } from "./random/rng.js";
import { InterpAccess } from "./script-access.js";
import { ScriptEvents } from "./simulator/events.js";
import { forecastOf } from "./simulator/forecast.js";
import { Catalogue } from "./tables/catalogue.js";
import { nativeCommand } from "./tables/native-class.js";
import { Registry } from "./tables/registry.js";

interface ClassDefault {
  readonly className: string;
  readonly variable: string;
  readonly value: string;
}

interface InstallOptions extends RunOptions {
  /** These win over the script's own settings of the same class variables. An unknown name is a `TclError`. */
  readonly classDefaults?: readonly ClassDefault[];
}

/** What a script builds, for those who run and report it. */
interface Simulation {
  readonly network: Network;
  readonly clock: Clock;
  readonly engine: Engine;
  /** Runs just after the engine has started. */
  onStart(action: () => void): void;
  /** The time of the latest `at` event so far, which is nearly always the end of the run. */
  latestEventSeconds(): number;
  forecast(): Forecast;
  labelOf(nodeId: number): string | undefined;
  /** The word or angle given to `orient`. */
  orientationOf(linkId: number): string | undefined;
}

/** Gives an interpreter ns-2's classes, commands and global variables. */
export function installNs(interp: Interp, options: InstallOptions): Simulation {
  const classes = nsClasses(options.declarations);
  const catalogue = new Catalogue(classes);
  const context = new NsContext(new InterpAccess(interp), options, (made) => new Registry(interp, made, catalogue));
  for (const [name, command] of Object.entries(NS_COMMANDS))
    interp.defineCommand(name, nativeCommand(context, command));
  interp.setVariable("defaultRNG", new RngObject(context.objects.birth("RNG"), context.defaultRandom).handle);
  interp.setVariable("rtglibRNG", new RngObject(context.objects.birth("RNG"), context.routingRandom).handle);
  defineNsGlobals(interp);
  installLibrary(interp, context);
  interp.hooks.sourcing = (): void => {
    // ns-2 makes an object at the first `source`, which shifts all later handles.
    context.objects.skipHandles(1);
    interp.hooks.sourcing = undefined;
  };
  watchClasses(interp, context, options.classDefaults ?? []);
  return {
    network: context.network,
    clock: context.clock,
    engine: context.engine,
    onStart: (action) => void context.afterStart.push(action),
    latestEventSeconds: () => context.part(ScriptEvents).latestSeconds,
    forecast: () => forecastOf(context, interp),
    labelOf: (nodeId) => context.nodes[nodeId]?.attributes?.DLABEL,
    orientationOf: (linkId) => context.links[linkId]?.attributes?.ORIENTATION,
  };
}

/** Old spellings that ns-2 still takes on these classes, though not on their objects. */
const HYPHENATED_DEFAULTS: Readonly<Record<string, readonly string[] | undefined>> = {
  "Queue/DropTail": ["drop-front_"],
  "Queue/RED": ["queue-in-bytes_", "drop-tail_", "drop-front_", "drop-rand_", "ns1-compat_"],
};

function watchClasses(interp: Interp, context: NsContext, overrides: readonly ClassDefault[]): void {
  const registry = context.objects as Registry;
  interp.hooks.classVariableSet = (cls, name, value): Value => {
    if (HYPHENATED_DEFAULTS[cls.name]?.includes(name)) {
      cls.set(name.replaceAll("-", "_"), value);
      return value;
    }
    const override = overrides.findLast(({ className, variable }) => className === cls.name && variable === name);
    registry.checkClassDefault(cls, name, override?.value ?? value);
    return override?.value ?? value;
  };
  interp.hooks.implicitCreate = (cls, name, args) => {
    if (!cls.native || !(name.endsWith("_") || registry.knows(cls, name))) return;
    const fix = [cls.name, "set", name, ...args.map(toText)].join(" ");
    context.warn(`as in ns-2, this makes an object called ${name} and sets nothing: did you mean "${fix}"?`);
  };
  for (const { className, variable, value } of overrides) {
    interp.hooks.autoload?.(className, false);
    const cls = interp.objects.findClass(className);
    if (!cls) {
      const known = (): string[] => nsClasses(context.options.declarations).map((table) => table.name);
      throw new TclError(`there is no class ${className}`, { word: className, known });
    }
    if (!registry.knows(cls, variable)) {
      const known = (): string[] => cls.heritage.flatMap((ancestor) => ancestor.variableNames());
      throw new TclError(`${className} has no variable ${variable}`, { word: variable, known });
    }
    cls.set(variable, value);
  }
}
