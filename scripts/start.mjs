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
node(
  [command, ...(ownArgs.length > 0 ? ownArgs : ["--summary", join(root, "examples/bottleneck.tcl")])],
  process.env.INIT_CWD,
);
