// Usage: node scripts/build-library.mjs [FOLDER]
// Builds the library: its module, the program that its threads run, and its types.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { bundleForNode, writeOutput, writeProgram } from "./bundle.mjs";
import { root } from "./project.mjs";

const folder = resolve(process.argv[2] ?? join(root, "dist"));
writeOutput(join(folder, "index.js"), await bundleForNode("src/index.ts", { format: "esm" }));
await writeProgram(join(folder, "run-thread.cjs"), "src/library/thread.ts", { shortensNames: true });

const declarations = mkdtempSync(join(tmpdir(), "fluidns-types-"));
const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
// Faults are for `npm run typecheck` to find.
const options = ["--project", root, "--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", declarations];
const { status } = spawnSync(process.execPath, [tsc, ...options], { stdio: "inherit" });

// Only the declarations that the library's own lead to are shipped.
rmSync(join(folder, "types"), { recursive: true, force: true });
const reached = new Set(["index.d.ts"]);
for (const file of reached) {
  const text = readFileSync(join(declarations, file), "utf8");
  writeOutput(join(folder, "types", file), text);
  for (const [, path] of text.matchAll(/"(\.[^"]*)\.js"/g)) reached.add(join(dirname(file), `${path}.d.ts`));
}
rmSync(declarations, { recursive: true });
process.exitCode = status ?? 1;
