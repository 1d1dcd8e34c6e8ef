// `npm start` runs an example; `npm start -- [OPTIONS] FILE ARGS` runs one's own script.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { manifest, root } from "./project.mjs";

function node(args, cwd) {
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

const command = join(root, manifest.bin.fluidns);
const ownArgs = process.argv.slice(2);
node([join(root, "scripts/install.mjs")]);
node([join(root, "scripts/build.mjs"), command]);
// npm moves to the project's root; paths are meant from where the user stands.
const startMs = performance.now();
node(
  [command, ...(ownArgs.length > 0 ? ownArgs : ["--summary", join(root, "examples/backbone.tcl")])],
  process.env.INIT_CWD,
);
const seconds = (performance.now() - startMs) / 1000;
if (ownArgs.length === 0) console.error(`\nThat took ${seconds.toFixed(2)} s. To watch one of the flows: nam out.nam`);
