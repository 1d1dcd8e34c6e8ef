// Installs the project's packages if any is missing, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { manifest, root } from "./project.mjs";

const searched = createRequire(import.meta.url).resolve.paths("any");
const isInstalled = (name) => searched.some((folder) => existsSync(join(folder, name, "package.json")));

if (!Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
  // npm's words go to standard error: standard output belongs to the script that `npm start` runs.
  const options = { cwd: root, shell: true, stdio: ["ignore", 2, 2] };
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", options);
  process.exitCode = status ?? 1;
}
