import { createHash, randomUUID } from "node:crypto";
import {
  appendFileSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
} from "node:fs";
import { join } from "node:path";
import { jsonPieces } from "../report/json.js";
import { UserError } from "../run/errors.js";
import { makeResultFolder, ResultFile, writing } from "../run/result-file.js";
import { BUILD } from "../run/version.js";
import type { JobResult } from "./job.js";
import { type Plan, runCount } from "./plan.js";

const FORMAT = { format: "fluidns-sweep", version: 1 } as const;
/** All that a sweep keeps in its folder. The manifest is last, as it is what marks the others as ours. */
export const NAMES = {
  runs: "runs",
  table: "runs.csv",
  means: "means.csv",
  report: "report.html",
  journal: "journal.jsonl",
  manifest: "sweep.json",
} as const;
const EARLIER = "earlier";
const NEWLINE = 10;
const CHUNK_BYTES = 1 << 16;

interface Manifest {
  readonly format: string;
  readonly id: string;
  readonly fingerprint: string;
  readonly fluidnsVersion: string;
}

/** The results so far, on disk: a line for each run as it ends. Only their places are kept in memory. */
export class Journal {
  readonly id: string;
  private readonly path: string;
  private readonly descriptor: number;
  private readonly offsets: Float64Array;
  private readonly lengths: Uint32Array;

  /** Resumes the folder's sweep if it has the same plan. Another one is moved aside. */
  constructor(folder: string, plan: Plan, notify: (message: string) => void) {
    makeResultFolder(folder);
    const fingerprint = createHash("sha256")
      .update(JSON.stringify([FORMAT, BUILD, plan]))
      .digest("hex");
    const earlier = readManifest(folder);
    if (earlier?.fingerprint === fingerprint) {
      this.id = earlier.id;
    } else {
      if (earlier) {
        moveAside(folder);
        const change =
          earlier.fluidnsVersion === BUILD
            ? "the script, its files or the options have changed"
            : `the last sweep was by fluidns ${earlier.fluidnsVersion}, and this is ${BUILD}`;
        notify(`${change}, so all runs are done anew; the last sweep is now in ${join(folder, EARLIER)}`);
      }
      this.id = randomUUID();
      const { inputs, ...description } = plan;
      const manifest = {
        ...FORMAT,
        id: this.id,
        fingerprint,
        fluidnsVersion: BUILD,
        script: inputs.script,
        files: Object.keys(inputs.files),
        ...description,
      };
      new ResultFile(join(folder, NAMES.manifest)).write(jsonPieces(manifest));
    }
    this.path = join(folder, NAMES.journal);
    this.descriptor = writing(this.path, () => openSync(this.path, "a+"));
    this.offsets = new Float64Array(runCount(plan));
    this.lengths = new Uint32Array(runCount(plan));
    this.load();
  }

  get(run: number): JobResult | undefined {
    if (this.lengths[run] === 0) return undefined;
    const bytes = Buffer.alloc(this.lengths[run]);
    readSync(this.descriptor, bytes, 0, bytes.length, this.offsets[run]);
    return JSON.parse(bytes.toString()) as JobResult;
  }

  /** Of two lines for one run, the later counts. */
  add(run: number, result: JobResult): void {
    const line = Buffer.from(`${JSON.stringify({ ...result, run: run + 1 })}\n`);
    writing(this.path, () => appendFileSync(this.descriptor, line));
    this.offsets[run] = fstatSync(this.descriptor).size - line.length;
    this.lengths[run] = line.length;
  }

  private load(): void {
    let rest = Buffer.alloc(0);
    let offset = 0;
    const chunk = Buffer.alloc(CHUNK_BYTES);
    for (let length; (length = readSync(this.descriptor, chunk, 0, CHUNK_BYTES, offset + rest.length)) > 0;) {
      rest = Buffer.concat([rest, chunk.subarray(0, length)]);
      for (let end; (end = rest.indexOf(NEWLINE) + 1) > 0; offset += end, rest = rest.subarray(end)) {
        const run = Number(parseOrSkip<{ run: number }>(rest.toString("utf8", 0, end))?.run) - 1;
        if (!(run >= 0)) continue;
        this.offsets[run] = offset;
        this.lengths[run] = end;
      }
    }
    // Half a line is what a crash leaves.
    ftruncateSync(this.descriptor, offset);
  }
}

function parseOrSkip<T>(text: string): T | undefined {
  try {
    return JSON.parse(text) as T;
  } catch {
    return undefined;
  }
}

function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, NAMES.manifest);
  const manifest = existsSync(path) ? parseOrSkip<Manifest>(readFileSync(path, "utf8")) : undefined;
  if (manifest?.format === FORMAT.format) return manifest;
  const taken = [...Object.values(NAMES), EARLIER].find((name) => existsSync(join(folder, name)));
  if (taken)
    throw new UserError(`${join(folder, taken)} is not from a sweep, and would be overwritten; choose another --out`);
  return undefined;
}

/** The sweeps before the last are numbered as they come. None is ever deleted. */
function moveAside(folder: string): void {
  const aside = join(folder, EARLIER);
  writing(aside, () => {
    let number = 1;
    while (existsSync(`${aside}-${number}`)) number++;
    if (existsSync(aside)) renameSync(aside, `${aside}-${number}`);
    mkdirSync(aside);
    for (const name of Object.values(NAMES))
      if (existsSync(join(folder, name))) renameSync(join(folder, name), join(aside, name));
  });
}
