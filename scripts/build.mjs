// Usage: node scripts/build.mjs [OUTPUT.cjs]
// Bundles the command into one file.
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { build } from "esbuild";
import { manifest, root } from "./project.mjs";

const output = resolve(process.argv[2] ?? join(root, manifest.bin.fluidns));
const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ["src/cli/main.ts"],
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  external: Object.keys(manifest.dependencies),
  banner: { js: "#!/usr/bin/env node" },
  write: false,
}).catch(() => process.exit(1));

mkdirSync(dirname(output), { recursive: true });
writeFileSync(`${output}.${process.pid}`, outputFiles[0].contents, { mode: 0o755 });
renameSync(`${output}.${process.pid}`, output);
