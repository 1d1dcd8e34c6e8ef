import { Source, type Site } from "../parser/source.js";
import { NativeCommand, type Command, type CommandFunction, type CommandTable } from "./command.js";
import { BUILT_IN_COMMANDS } from "./commands/index.js";
import { defineMathCommands } from "./commands/math.js";
import { Compiler } from "./compile/compiler.js";
import { TclError } from "./errors.js";
import type { Frame } from "./frame.js";
import { defineGlobals } from "./globals.js";
import type { InterpHooks, InterpOptions } from "./hooks.js";
import type { Host } from "./host.js";
import { ChannelTable } from "./io/channel-table.js";
import { readScript } from "./io/script-file.js";
import { Jump, settle } from "./jump.js";
import { asLimitError, MAX_CALL_DEPTH, tooDeep } from "./limits.js";
import { Namespace } from "./namespace.js";
import { ObjectSystem } from "./otcl/system.js";
import { DEFAULT_PRECISION } from "./values/float-text.js";
import { toText, type Value } from "./values/value.js";

const STEPS_PER_POLL = 256;
const ITEMS_PER_STEP = 1024;
const MAX_CALLERS_KEPT = 50;
const UNSUPPORTED = /^(?:coroutine|yield|yieldto|fileevent|interp|load|unload|socket|zlib|(?:::)?oo::.*)$/;

/** A Tcl interpreter with OTcl. The first group of methods is for those who embed it, the rest for its commands. */
export class Interp {
  readonly root = new Namespace();
  readonly globals: Frame = this.root.frame;
  readonly hooks: InterpHooks;
  readonly channels: ChannelTable;
  readonly objects: ObjectSystem;
  readonly compiler: Compiler = new Compiler(this);
  /** The command that is running. For a computed script, it is the command that ran or scheduled that script. */
  currentSite: Site | undefined = undefined;
  frame: Frame = this.globals;
  depth = 0;
  /** Changes whenever a name may have come to mean another command. */
  commandVersion = 0;
  precision = DEFAULT_PRECISION;
  scriptPath = "";
  private stepsToPoll = STEPS_PER_POLL;
  private polledSteps = 0;
  private readonly states = new Map<object, unknown>();

  constructor(
    readonly host: Host,
    options: InterpOptions = {},
  ) {
    this.hooks = { ...options.hooks };
    this.channels = new ChannelTable(host);
    this.defineCommands(BUILT_IN_COMMANDS);
    defineMathCommands(this);
    this.objects = new ObjectSystem(this);
    defineGlobals(this, options);
  }

  /** Runs a script in the current frame. */
  eval(script: Value): Value {
    return this.enter(this.frame, () => this.compiler.runOnce(script, this.frame));
  }

  /** Runs a script at the global level. `origin` stands in as its place if it has none, as with most `at` strings. */
  evalGlobal(script: Value, origin?: Site): Value {
    return this.enter(this.globals, () => {
      if (origin !== undefined) this.currentSite = origin;
      return this.compiler.runOnce(script, this.globals);
    });
  }

  evalFile(path: string): Value {
    return this.evalSource(path, readScript(this.host, path));
  }

  /** Runs the text of a file. `decodeScript` makes it from bytes. */
  evalSource(file: string, text: string): Value {
    return this.enter(this.frame, () => this.runSource(new Source(file, text)));
  }

  /** Calls one command, with no substitution. */
  invoke(name: Value, args: Value[] = []): Value {
    return this.enter(this.frame, () => this.dispatch(name, args));
  }

  /** A global variable or element, or undefined if it is not set. */
  getVariable(name: string): Value | undefined {
    return this.globals.find(name);
  }

  setVariable(name: string, value: Value): void {
    this.globals.set(name, value);
  }

  defineCommand(name: string, run: CommandFunction): void {
    this.setCommand(this.root, name, new NativeCommand(this, run));
  }

  defineCommands(table: CommandTable): void {
    for (const name in table) this.defineCommand(name, table[name]);
  }

  /** Says one line of our own, apart from the script's output. */
  notice(message: string): void {
    if (this.hooks.notice) this.hooks.notice(message, this.currentSite);
    else this.channels.get("stderr").write(`${message}\n`);
  }

  /** Runs work for a TypeScript caller: errors get their place, and no jump escapes. */
  enter(frame: Frame, work: () => Value): Value {
    const { frame: caller, currentSite, depth } = this;
    this.descend();
    this.frame = frame;
    try {
      return settle(work());
    } catch (thrown) {
      if (thrown instanceof Jump) return settle(thrown);
      throw this.placed(thrown);
    } finally {
      this.frame = caller;
      this.currentSite = currentSite;
      this.depth = depth;
    }
  }

  /** Runs a script for a command such as `eval` or `uplevel`. The result may be a jump. */
  run(script: Value, frame = this.frame): Value {
    const { frame: caller, depth } = this;
    this.descend();
    this.frame = frame;
    try {
      return this.compiler.runOnce(script, frame);
    } finally {
      this.frame = caller;
      this.depth = depth;
    }
  }

  runSource(source: Source): Value {
    const { scriptPath } = this;
    this.scriptPath = source.file;
    try {
      return this.compiler.runSource(source, this.frame);
    } finally {
      this.scriptPath = scriptPath;
    }
  }

  /** Like `invoke`, but the result may be a jump. */
  dispatch(name: Value, args: Value[]): Value {
    const found = this.objects.live(name) ?? this.frame.namespace.findCommand(toText(name)) ?? this.objects.load(name);
    if (found !== undefined) return found.invoke(args, name);
    const fallback = this.root.commands.get("unknown");
    if (fallback === undefined) throw this.unknownCommand(toText(name));
    return fallback.invoke([name, ...args], "unknown");
  }

  unknownCommand(name: string): TclError {
    return new TclError(`invalid command name "${name}"`, {
      word: name,
      known: () => this.root.commands.keys().filter((known) => !known.startsWith("_o")),
      hint: UNSUPPORTED.test(name) ? "this part of Tcl is not supported" : undefined,
      code: `TCL LOOKUP COMMAND ${name}`,
    });
  }

  /** Defines or replaces a command or, given none, removes it. */
  setCommand(home: Namespace, name: string, command: Command | undefined): void {
    const replaced = home.commands.get(name);
    if (replaced !== undefined || home !== this.root) this.commandVersion++;
    if (replaced !== undefined) this.objects.forget(replaced);
    home.commands.set(name, command);
  }

  /** Counts one more level of nesting. The caller restores `depth`. */
  descend(): void {
    if (this.depth > MAX_CALL_DEPTH) throw tooDeep();
    this.step();
    this.depth++;
  }

  /** Called in every loop, so that the host can stop the run. */
  step(): void {
    if (--this.stepsToPoll > 0) return;
    this.polledSteps += STEPS_PER_POLL - this.stepsToPoll;
    this.stepsToPoll = STEPS_PER_POLL;
    this.host.poll();
  }

  get stepCount(): number {
    return this.polledSteps + STEPS_PER_POLL - this.stepsToPoll;
  }

  /** Counts the making of a large value as many steps, so that the host sees in time how memory grows. */
  charge(size: number): void {
    if (size < ITEMS_PER_STEP) return;
    this.stepsToPoll -= Math.floor(size / ITEMS_PER_STEP);
    this.step();
  }

  /** Gives an error the place of the running command, unless it has one. */
  placed(thrown: unknown): unknown {
    const error = thrown instanceof RangeError ? asLimitError(thrown) : thrown;
    if (error instanceof TclError) error.site ??= this.currentSite;
    return error;
  }

  /** Notes on an error that it has left `inside`, which was entered at `site`. */
  traced(thrown: unknown, inside: string, site: Site | undefined): unknown {
    const error = this.placed(thrown);
    if (error instanceof TclError && error.callers.length < MAX_CALLERS_KEPT) error.callers.push({ inside, site });
    return error;
  }

  /** This interpreter's one instance of a class, made on first use: the state of a family of commands. */
  state<T>(kind: new (interp: Interp) => T): T {
    let state = this.states.get(kind) as T | undefined;
    if (state === undefined) this.states.set(kind, (state = new kind(this)));
    return state;
  }
}
