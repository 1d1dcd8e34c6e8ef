#!/usr/bin/env node
// Runs the bundle beside this file, from V8's cached bytecode if there is any. Node 20 has no such cache of its own.
const fs = require("node:fs");
const path = require("node:path");
const { Script } = require("node:vm");

// A cache holds only the functions that have run, so this many runs add theirs to it.
const RUNS_LEARNT_FROM = 4;
// The header ends with the number of those runs. V8 would copy data that is not aligned.
const HEADER_BYTES = 128;

function cachePlaces() {
  const userCache = process.env.XDG_CACHE_HOME || (process.env.HOME && path.join(process.env.HOME, ".cache"));
  return [
    `${__filename}.cache`,
    ...(userCache ? [path.join(userCache, "fluidns", `${path.basename(__filename)}.cache`)] : []),
  ];
}

function readCache(place, key) {
  try {
    const bytes = fs.readFileSync(place);
    if (bytes.toString("latin1", 0, key.length) !== key) return undefined;
    return { runs: bytes[HEADER_BYTES - 1], data: bytes.subarray(HEADER_BYTES) };
  } catch {
    return undefined;
  }
}

function writeCache(place, key, runs, script) {
  const draft = `${place}.${process.pid}`;
  try {
    fs.mkdirSync(path.dirname(place), { recursive: true });
    const file = fs.openSync(draft, "wx");
    try {
      fs.writeFileSync(file, key.padEnd(HEADER_BYTES - 1) + String.fromCharCode(runs));
      fs.writeFileSync(file, script.createCachedData());
      fs.renameSync(draft, place);
    } finally {
      fs.closeSync(file);
      fs.rmSync(draft, { force: true });
    }
    return true;
  } catch {
    return false;
  }
}

const filename = __filename.replace(/\.cjs$/, ".bundle.cjs");
const source = fs.readFileSync(filename, "latin1");
// The bundle's first line holds its hash, as V8 checks only the length of a cache's source, and then flags for V8.
const [, hash, ...flags] = source.slice(0, source.indexOf("\n")).split(" ");
// A cache is good only for the flags that it was made under, so they are set first. All threads share them.
if (flags.length > 0 && require.main === module) require("node:v8").setFlagsFromString(flags.join(" "));
const key = `${hash} ${process.versions.v8} ${process.arch}`;
const places = cachePlaces();
let cache;
for (const place of places) {
  const found = cache?.runs >= RUNS_LEARNT_FROM ? undefined : readCache(place, key);
  if (found && !(cache?.runs >= found.runs)) cache = found;
}
const script = new Script(source, { filename, cachedData: cache?.data });
const runs = cache && !script.cachedDataRejected ? cache.runs : 0;
if (runs < RUNS_LEARNT_FROM) process.on("exit", () => places.some((place) => writeCache(place, key, runs + 1, script)));
script.runInThisContext()(require, module, exports, __filename, __dirname);
