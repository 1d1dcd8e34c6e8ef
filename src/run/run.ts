import { realpathSync } from "node:fs";
import { basename, dirname, resolve, sep } from "node:path";
import { createNodeHost } from "../host/index.js";
import { type Results, RESULTS_VERSION } from "../report/results.js";
import { ExitSignal, formatError, Interp, type Site, type Stream, TclError } from "../tcl/index.js";
import { describeFault, type Ending, EXIT_CODES, reasonOf, StopSignal, UserError } from "./errors.js";
import { type RunRequest, scriptName } from "./request.js";
import { Seeds } from "./seeds.js";
import { type EngineMaker, Simulation } from "./simulation.js";
import { type Supervision, Supervisor } from "./supervisor.js";
import { VERSION } from "./version.js";

/** Where a run takes place. What is left out is the process's own. */
export interface Surroundings extends Supervision {
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly stdin?: Stream;
  readonly stdout?: Stream;
  readonly stderr?: Stream;
  readonly createEngine?: EngineMaker;
}

interface End {
  readonly ending: Ending;
  readonly exitCode: number;
  /** For the user, if the run failed. It has not been printed. */
  readonly error?: string;
}

/** Plain data, so it can be sent to another thread or machine. */
export interface RunOutcome extends End {
  /** They have been written to the run's standard error, unless it was quiet. */
  readonly warnings: readonly string[];
  readonly statistics: Readonly<Record<string, number>>;
  /** Present if asked for by `record`, and the run did not fail. */
  readonly results?: Results;
}

/** Runs a script to its end on this thread. Whatever goes wrong is in the outcome: it neither throws nor exits. */
export function runScript(request: RunRequest, surroundings: Surroundings = {}): RunOutcome {
  try {
    return new Run(request, surroundings).execute();
  } catch (error) {
    return { ...endOf(error), warnings: [], statistics: {} };
  }
}

class Run {
  private readonly warnings: string[] = [];
  private readonly supervisor: Supervisor;
  private readonly seeds: Seeds;
  private readonly interp: Interp;
  private readonly simulation: Simulation;
  private readonly script: RunRequest["script"];

  constructor(
    private readonly request: RunRequest,
    { cwd = process.cwd(), env = process.env, stdin, stdout, stderr, createEngine, ...supervision }: Surroundings,
  ) {
    const supervisor = (this.supervisor = new Supervisor(supervision, request.timeoutSeconds));
    const seeds = (this.seeds = new Seeds(request.seed, (message) => this.tell(`fluidns: ${message}`)));
    const { script, ...folders } = request.isSafe ? confine(request.script, cwd) : { script: request.script, cwd };
    const host = createNodeHost({
      ...folders,
      env,
      stdin,
      stdout,
      stderr,
      poll: supervisor.poll,
      timeLeftMs: supervisor.timeLeftMs,
    });
    const { randomSeed, scriptClockMs, scriptProcessId } = seeds;
    const notice = (message: string, site: Site | undefined): void =>
      this.tell(`${site ? `${site.place.file}:${site.place.line}` : "fluidns"}: ${message}`);
    const hooks = { notice, randomSeed, scriptClockMs, scriptProcessId };
    const interp = (this.interp = new Interp(host, { argv0: scriptName(script), argv: request.args, hooks }));
    const warn = (line: string): void => {
      this.warnings.push(line);
      this.tell(line);
    };
    this.simulation = new Simulation(request, { interp, seeds, supervisor, warn, createEngine });
    this.script = script;
  }

  execute(): RunOutcome {
    const { script, interp, simulation, warnings } = this;
    const scriptEnd = endAfter(() => {
      this.supervisor.guard(() =>
        "path" in script ? interp.evalFile(script.path) : interp.evalSource(script.name, script.text),
      );
    });
    const statistics = simulation.engine.statistics();
    const closingEnd = endAfter(() => {
      if (this.supervisor.wasCutOff) return;
      interp.channels.closeAll();
      for (const note of simulation.engine.closingNotes()) this.tell(`fluidns: ${note}`);
    });
    const end = scriptEnd.error === undefined && closingEnd.exitCode !== 0 ? closingEnd : scriptEnd;
    const hasResults = end.ending === "finished" || end.ending === "until";
    return { ...end, warnings, statistics, results: hasResults ? this.results(end) : undefined };
  }

  private results({ ending, exitCode }: End): Results | undefined {
    const measured = this.simulation.results();
    const { script, args = [], flags = [] } = this.request;
    const seed = this.seeds.repeatSeed ?? null;
    const run = {
      fluidnsVersion: VERSION,
      script: scriptName(script),
      args,
      flags,
      seed,
      ending,
      exitCode,
      warnings: this.warnings,
    };
    return measured && { format: "fluidns-results", version: RESULTS_VERSION, run, ...measured };
  }

  private tell(line: string): void {
    if (!this.request.isQuiet) this.interp.host.stderr.write?.(Buffer.from(`${line}\n`));
  }
}

/** Under `--safe`, a script that is started from outside its folder starts in it instead. */
function confine(
  script: RunRequest["script"],
  from: string,
): { script: RunRequest["script"]; cwd: string; safeRoot: string } {
  const cwd = realpathSync(from);
  if (!("path" in script)) return { script, cwd, safeRoot: cwd };
  try {
    const safeRoot = realpathSync(dirname(resolve(cwd, script.path)));
    if ((cwd + sep).startsWith(safeRoot + sep)) return { script, cwd, safeRoot };
    return { script: { path: basename(script.path) }, cwd: safeRoot, safeRoot };
  } catch (error) {
    throw new UserError(`cannot read ${script.path}: ${reasonOf(error)}`);
  }
}

function endAfter(work: () => void): End {
  try {
    work();
    return { ending: "finished", exitCode: 0 };
  } catch (thrown) {
    return endOf(thrown);
  }
}

function endOf(thrown: unknown): End {
  if (thrown instanceof ExitSignal) return { ending: "finished", exitCode: thrown.code & 0xff };
  if (thrown instanceof TclError)
    return { ending: "error", exitCode: EXIT_CODES.failure, error: formatError(thrown).trimEnd() };
  const { message, exitCode } = describeFault(thrown);
  return {
    ending: thrown instanceof StopSignal ? thrown.ending : "error",
    exitCode,
    error: message ? `fluidns: ${message}` : undefined,
  };
}
