// The head of each bundle. The program follows in a comment, so that Node does not parse it: it is compiled here
// instead, from V8's cached bytecode when there is any. The build fills in BUNDLE_HASH.
const fs = require("node:fs");
const { basename, dirname, join } = require("node:path");
const { Script } = require("node:vm");

const key = Buffer.from(`BUNDLE_HASH ${process.versions.v8} ${process.arch}\n`);
const userCache = process.env.XDG_CACHE_HOME || (process.env.HOME && join(process.env.HOME, ".cache"));
const places = [`${__filename}.cache`];
if (userCache) places.push(join(userCache, "fluidns", `${basename(__filename)}.cache`));

function readCache(place) {
  try {
    const bytes = fs.readFileSync(place);
    return key.equals(bytes.subarray(0, key.length)) ? bytes.subarray(key.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(place, bytes) {
  const draft = `${place}.${process.pid}`;
  try {
    fs.mkdirSync(dirname(place), { recursive: true });
    fs.writeFileSync(draft, bytes, { flag: "wx" });
    fs.renameSync(draft, place);
    return true;
  } catch {
    if (fs.existsSync(draft)) fs.rmSync(draft);
    return false;
  }
}

const text = fs.readFileSync(__filename, "utf8");
const source = text.slice(text.indexOf("\n/*\n") + 4, -3).replaceAll("*\v/", "*/");
const cachedData = places.reduce((found, place) => found ?? readCache(place), undefined);
const script = new Script(source, { filename: __filename, lineOffset: LOADER_LINES, cachedData });
if (!cachedData || script.cachedDataRejected) {
  process.on("exit", () => {
    const bytes = Buffer.concat([key, script.createCachedData()]);
    places.some((place) => writeCache(place, bytes));
  });
}
script.runInThisContext()(require, module, exports, __filename, __dirname);
