// Usage: node scripts/build.mjs [OUTPUT.cjs]
// Bundles the command into one file.
import { join, resolve } from "node:path";
import { bundleProgram, writeOutput } from "./bundle.mjs";
import { manifest, root } from "./project.mjs";

writeOutput(resolve(process.argv[2] ?? join(root, manifest.bin.fluidns)), await bundleProgram("src/cli/main.ts"));
