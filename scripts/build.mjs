// Usage: node scripts/build.mjs [--release] [OUTPUT.cjs]
// Bundles the command. Without --release it keeps the names that profiles and stacks show.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { writeProgram } from "./bundle.mjs";
import { manifest, root } from "./project.mjs";

/** Typical runs, one for each that the compile cache learns from. */
const FIRST_RUNS = [
  ["examples/bottleneck.tcl"],
  ["--packet", "all", "--until", "3", "--summary", "examples/bottleneck.tcl"],
  ["--until", "3", "bench/dumbbell.tcl", "100", "10"],
  ["fixtures/compat/core-red-dumbbell.tcl"],
];

/** The library runs in another's process, and goes without these. */
const V8_FLAGS = [
  // With its default of 920, V8's compiler takes longer over a lab script than the script's packets do.
  "--max-inlined-bytecode-size-cumulative=300",
];

const { values, positionals } = parseArgs({ options: { release: { type: "boolean" } }, allowPositionals: true });
const output = resolve(positionals[0] ?? join(root, manifest.bin.fluidns));
await writeProgram(output, "src/cli/main.ts", { shortensNames: values.release, v8Flags: V8_FLAGS });

if (values.release) {
  const cwd = mkdtempSync(join(tmpdir(), "fluidns-build-"));
  for (const words of FIRST_RUNS) {
    const args = words.map((word) => (word.endsWith(".tcl") ? join(root, word) : word));
    // With no PATH, a script starts no viewer.
    spawnSync(process.execPath, [output, ...args], { cwd, env: {}, stdio: "ignore" });
  }
  rmSync(cwd, { recursive: true });
}
