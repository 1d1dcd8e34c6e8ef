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

/** The text of a page's script or style sheet, or of a thread's script, with all that it imports. */
export function standaloneText(path) {
  return bundledText({
    entryPoints: [path],
    minify: true,
    legalComments: "none",
    target: "es2022",
    external: ["node:*"],
  });
}

/** `import text from "./page/main.ts?bundled"` gives that file's `standaloneText`. */
const bundledImports = {
  name: "bundled-imports",
  setup(builder) {
    builder.onResolve({ filter: /\?bundled$/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path.replace("?bundled", "")).slice(root.length),
      namespace: "bundled",
    }));
    builder.onLoad({ filter: /./, namespace: "bundled" }, async ({ path }) => ({
      contents: await standaloneText(path),
      loader: "text",
    }));
  },
};

/** Edits of libraries that shorten every start. The build fails if one no longer finds its text. */
const PATCHES = [
  {
    // chevrotain also ships as one module, which loads sooner than its hundreds. It would fill a table of all 65,536
    // characters at every start; the formula that the table holds takes its place.
    filter: /chevrotain[\\/]lib[\\/]src[\\/]api\.js$/,
    source: "../../chevrotain.mjs",
    edits: {
      "charCodeToOptimizedIdxMap[charCode]": "255 + ~~(charCode / 255)",
      "initCharCodeToOptimizedIndexMap();": "",
    },
  },
  {
    // commander loads this module, and with it all of Node's networking, for subcommands that are programs.
    filter: /commander[\\/]lib[\\/]command\.js$/,
    source: "",
    edits: { "require('node:child_process')": "undefined" },
  },
];

const patchedLibraries = {
  name: "patched-libraries",
  setup(builder) {
    for (const { filter, source, edits } of PATCHES) {
      builder.onLoad({ filter }, ({ path }) => {
        let contents = readFileSync(join(path, source), "utf8");
        for (const [text, replacement] of Object.entries(edits)) {
          if (!contents.includes(text)) throw new Error(`a patch of ${path} no longer finds "${text}"`);
          contents = contents.replace(text, replacement);
        }
        return { contents };
      });
    }
  },
};

export function bundleForNode(entry, options) {
  const external = Object.keys(manifest.dependencies);
  const define = { SOURCE_HASH: JSON.stringify(sourceHash()) };
  const plugins = [inlinedConstants, bundledImports, patchedLibraries];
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

/** Writes the loader to `path`, and the bundle of `entry` beside it. Short names make it start sooner. */
export async function writeProgram(path, entry, { shortensNames, v8Flags = [] }) {
  const text = await bundleForNode(entry, {
    format: "cjs",
    supported: { "dynamic-import": false },
    minifyWhitespace: shortensNames,
    minifyIdentifiers: shortensNames,
    legalComments: "eof",
  });
  // The loader reads it as single bytes, and esbuild leaves other characters in regular expressions.
  const ascii = text.replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const program = `(function (require, module, exports, __filename, __dirname) {"use strict";${ascii}\n})`;
  const hash = createHash("sha1").update(program).digest("hex");
  writeOutput(path.replace(/\.cjs$/, ".bundle.cjs"), `// ${[hash, ...v8Flags].join(" ")}\n${program}\n`);
  writeOutput(path, readFileSync(join(root, "scripts/loader.cjs"), "utf8"));
}

/** A run that starts meanwhile sees the old file or the new one. */
export function writeOutput(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}.tmp`, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  renameSync(`${path}.${process.pid}.tmp`, path);
}
