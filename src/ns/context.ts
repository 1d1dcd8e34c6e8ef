import { Clock } from "../network/clock.js";
import type { Declarations } from "../network/declarations.js";
import type { Engine, EngineFactory } from "../network/engine.js";
import { createNetwork } from "../network/network.js";
import { type Generator, Generators } from "../network/random.js";
import { TclError } from "../tcl/errors.js";
import type { Site } from "../tcl/index.js";
import { toText, type Value } from "../tcl/values/value.js";
import type { ByteSink } from "../trace/byte-sink.js";
import type { NsObject, ObjectSpace } from "./tables/ns-object.js";
import type { LinkObject } from "./topology/link.js";
import type { NodeObject } from "./topology/node.js";
import { TraceFiles } from "./tracing/trace-files.js";
import { Warnings } from "./warnings.js";

/** A channel that the script has opened. What is written after it is closed is lost, without an error. */
export interface Output {
  readonly sink: ByteSink;
  write(text: string): void;
  writeLine(text: string): void;
  flush(): void;
}

/** The interpreter, as the classes see it. */
export interface ScriptAccess {
  /** The command that is running. */
  currentSite(): Site | undefined;
  /** Runs a script at global level, as an `at` event does. */
  evaluate(script: Value, scheduledAt?: Site): Value;
  /** The same object for the same open channel. `stdout` is one too. */
  output(channel: Value): Output;
  readFile(path: string): string;
  readBytes(path: string): Uint8Array;
}

export interface RunOptions {
  readonly createEngine: EngineFactory;
  readonly declarations: Declarations;
  /** Gets each warning once, as `file:line: warning: text`. */
  readonly warn: (line: string) => void;
  /** For `defaultRNG`. ns-2's is 1. */
  readonly seed: number | undefined;
  /** Stands in wherever ns-2 would take a seed from the clock. */
  readonly clockSeed: () => number;
}

/** All that one run's ns-2 objects have in common. */
export class NsContext {
  readonly network = createNetwork();
  readonly clock = new Clock();
  readonly generators = new Generators();
  readonly defaultRandom: Generator;
  readonly routingRandom: Generator;
  readonly engine: Engine;
  readonly objects: ObjectSpace;
  readonly traces = new TraceFiles(this);
  /** By id. A LAN's links have no object. */
  readonly nodes: NodeObject[] = [];
  readonly links: (LinkObject | undefined)[] = [];
  /** True once the engine has started. From then on it must be told of every edit. */
  isRunning = false;
  /** `-multicast on`, under which ns-2 gives nodes and links more parts, each with a handle. */
  isMulticast = false;
  /** Run in order at `$ns run`, before agents and queues are reset. */
  readonly beforeStart: (() => void)[] = [];
  /** Run in order once the engine has started and nam's header is written. */
  readonly afterStart: (() => void)[] = [];

  private readonly warnings: Warnings;
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    readonly script: ScriptAccess,
    readonly options: RunOptions,
    createObjects: (context: NsContext) => ObjectSpace,
  ) {
    this.warnings = new Warnings(options.warn);
    this.defaultRandom = this.generators.createSeeded(options.seed ?? 1);
    this.routingRandom = this.generators.createSeeded(options.seed ?? 1);
    this.objects = createObjects(this);
    const { network, clock, defaultRandom, routingRandom } = this;
    const warn = (message: string): void => this.warnings.give(message, message, undefined);
    this.engine = options.createEngine({ network, clock, defaultRandom, routingRandom, warn });
  }

  /** Warns with the script's file and line, once for each topic. */
  warn(message: string, topic = message): void {
    this.warnings.give(message, topic, this.script.currentSite());
  }

  /** A module's own state for this run, made at the first call. */
  part<T>(Part: new (context: NsContext) => T): T {
    if (!this.parts.has(Part)) this.parts.set(Part, new Part(this));
    return this.parts.get(Part) as T;
  }

  /** ns-2 takes any word for some handles, and fails only if it is never corrected. */
  isHandle(word: Value, method: string): boolean {
    if (this.objects.find(word)) return true;
    this.warn(`${method} is ignored, as "${toText(word)}" is not an object`);
    return false;
  }

  /** The object behind a handle. `what` completes the error, as in "a node". */
  expect<T extends NsObject>(handle: Value, type: abstract new (...args: never[]) => T, what: string): T {
    const object = this.objects.find(handle);
    if (object instanceof type) return object;
    const word = toText(handle);
    const found = object ? `an object of class ${object.className}` : `"${word}"`;
    const hint = !object && /^[a-zA-Z]\w*(\(.*\))?$/.test(word) ? `did you mean $${word}?` : undefined;
    throw new TclError(`expected ${what} but got ${found}`, { word, hint });
  }
}

/** The error for something that ns-2 has and we do not. No `catch` hides it. */
export function unsupported(feature: string, word?: string): TclError {
  return new TclError(`${feature} is not supported`, { word, fatal: true, code: "FLUIDNS UNSUPPORTED" });
}
