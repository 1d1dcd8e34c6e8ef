import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { manifest, root } from "./project.mjs";

/** Exits on a fault, which esbuild has printed. */
async function bundledText(options) {
  const { outputFiles } = await build({ absWorkingDir: root, bundle: true, write: false, ...options }).catch(() =>
    process.exit(1),
  );
  return outputFiles[0].text;
}

/** `import text from "./page/main.ts?bundled"` gives that file's text, bundled for a browser. */
const browserText = {
  name: "browser-text",
  setup(builder) {
    builder.onResolve({ filter: /\?bundled$/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path.replace("?bundled", "")).slice(root.length),
      namespace: "browser",
    }));
    builder.onLoad({ filter: /./, namespace: "browser" }, async ({ path }) => ({
      contents: await bundledText({ entryPoints: [path], minify: true, target: "es2022" }),
      loader: "text",
    }));
  },
};

export function bundleForNode(entry, options) {
  const external = Object.keys(manifest.dependencies);
  return bundledText({
    entryPoints: [entry],
    platform: "node",
    target: "node20",
    external,
    plugins: [browserText],
    ...options,
  });
}

/** A file that runs `entry` through the loader and its compile cache. */
export async function bundleProgram(entry) {
  const program = await bundleForNode(entry, {
    format: "cjs",
    supported: { "dynamic-import": false },
    banner: { js: '(function (require, module, exports, __filename, __dirname) {"use strict";' },
    footer: { js: "})" },
  });
  const loader = readFileSync(join(root, "scripts/loader.cjs"), "utf8");
  const head = `#!/usr/bin/env node\n${loader}/*\n`;
  const filled = head
    .replace("`BUNDLE_HASH", `\`${createHash("sha1").update(program).digest("hex")}`)
    .replace("LOADER_LINES", String(head.split("\n").length - 1));
  return `${filled}${program.replaceAll("*/", "*\v/")}*/\n`;
}

/** A run that starts meanwhile sees the old file or the new one. */
export function writeOutput(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}.tmp`, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}.tmp`, path);
}
