import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { inlinedConstants } from "./inline-constants.mjs";
import { manifest, root, sourceHash } from "./project.mjs";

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
      contents: await bundledText({ entryPoints: [path], minify: true, legalComments: "none", target: "es2022" }),
      loader: "text",
    }));
  },
};

/**
 * Takes chevrotain as the one module that it also ships, not as hundreds that each cost start-up time. It would fill a
 * table of all 65,536 characters at every start; the formula that the table holds takes its place.
 */
const leanChevrotain = {
  name: "lean-chevrotain",
  setup(builder) {
    builder.onLoad({ filter: /chevrotain[\\/]lib[\\/]src[\\/]api\.js$/ }, ({ path }) => ({
      contents: readFileSync(join(path, "../../chevrotain.mjs"), "utf8")
        .replace("charCodeToOptimizedIdxMap[charCode]", "255 + ~~(charCode / 255)")
        .replace("initCharCodeToOptimizedIndexMap();", ""),
    }));
  },
};

/** commander loads this module, and with it all of Node's networking, for a feature that we do not use. */
const leanCommander = {
  name: "lean-commander",
  setup(builder) {
    builder.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

export function bundleForNode(entry, options) {
  const external = Object.keys(manifest.dependencies);
  const define = { SOURCE_HASH: JSON.stringify(sourceHash()) };
  const plugins = [inlinedConstants, browserText, leanChevrotain, leanCommander];
  return bundledText({
    entryPoints: [entry],
    platform: "node",
    target: "node20",
    external,
    plugins,
    define,
    ...options,
  });
}

/** A file that runs `entry` through the loader and its compile cache. Short names make it start sooner. */
export async function bundleProgram(entry, { shortensNames }) {
  const text = await bundleForNode(entry, {
    format: "cjs",
    // Only a template could hold a line end.
    supported: { "dynamic-import": false, "template-literal": false },
    minifyWhitespace: true,
    minifyIdentifiers: shortensNames,
    legalComments: "eof",
  });
  const [code, ...licences] = text.split(/(?=\/\*! )/);
  // One character beyond ASCII, as in a regular expression, would double the size of the whole text in memory.
  const line = code.trimEnd().replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  if (line.includes("\n")) throw new Error("the program must be one line, to stand in a comment");
  const program = `(function(require,module,exports,__filename,__dirname){"use strict";${line}})`;
  const hash = createHash("sha1").update(program).digest("hex");
  const loader = readFileSync(join(root, "scripts/loader.cjs"), "utf8");
  return `#!/usr/bin/env node\n${loader}load("${hash}", function () { //${program}\n});\n${licences.join("")}`;
}

/** A run that starts meanwhile sees the old file or the new one. */
export function writeOutput(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}.tmp`, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}.tmp`, path);
}
