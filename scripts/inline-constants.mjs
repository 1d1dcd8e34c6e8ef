// In a bundle, a module's constants become variables, which V8 must load and check at every use. The hot loops index
// flat arrays by dozens of them, so this puts the numbers in their place.
import { readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { transform } from "esbuild";
import { root } from "./project.mjs";

const NUMBER = String.raw`-?\d[\d_]*(?:\.\d+)?(?:e-?\d+)?`;
const CONSTANT = new RegExp(String.raw`^(export )?const (\w+) = (${NUMBER});$`, "gm");
const IMPORT = /^import (?:\* as (\w+)|\{([^}]*)\}) from "(\.[^"]*)\.js";$/gm;

const plain = (number) => number.replaceAll("_", "");

function exportedConstants(path) {
  const constants = [...readFileSync(path, "utf8").matchAll(CONSTANT)].filter(([, isExported]) => isExported);
  return new Map(constants.map(([, , name, number]) => [name, plain(number)]));
}

/** Takes the names of numeric constants out of scope, and returns what they stand for. */
function unbind(path) {
  const define = {};
  const qualified = [];
  let code = readFileSync(path, "utf8").replace(CONSTANT, (_, isExported, name, number) => {
    define[name] = plain(number);
    return isExported ? `const ${name}$ = ${number}; export { ${name}$ as ${name} };` : "";
  });
  code = code.replace(IMPORT, (statement, namespace, names, from) => {
    const constants = exportedConstants(join(dirname(path), `${from}.ts`));
    if (namespace) {
      qualified.push([namespace, constants]);
      return statement;
    }
    const kept = names.split(",").filter((name) => {
      if (constants.has(name.trim())) define[name.trim()] = constants.get(name.trim());
      return !constants.has(name.trim());
    });
    return statement.replace(names, () => kept.join(","));
  });
  for (const [namespace, constants] of qualified) {
    code = code.replace(new RegExp(String.raw`(?<![\w.])${namespace}\.(\w+)`, "g"), (use, name) =>
      constants.has(name) ? `(${constants.get(name)})` : use,
    );
  }
  return { code, define };
}

/** Only the layers that do the numerical work. */
const HOT_FOLDERS = ["solver", "models", "engines"].map((folder) => join(root, "src", folder) + sep);

export const inlinedConstants = {
  name: "inlined-constants",
  setup(builder) {
    const tsconfigRaw = readFileSync(join(root, "tsconfig.json"), "utf8");
    builder.onLoad({ filter: /\.ts$/, namespace: "file" }, async ({ path }) => {
      if (!HOT_FOLDERS.some((folder) => path.startsWith(folder))) return undefined;
      const { code, define } = unbind(path);
      if (Object.keys(define).length === 0) return { contents: code, loader: "ts" };
      return { contents: (await transform(code, { loader: "ts", define, tsconfigRaw, sourcefile: path })).code };
    });
  },
};
