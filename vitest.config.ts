import { defineConfig } from "vitest/config";
import { standaloneText } from "./scripts/bundle.mjs";

// Tests named *.peer.test.ts need real programs (ns, nam, Chromium, Redis) and fail without them.
const peerTests = "test/**/*.peer.test.ts";
const testTimeout = 300_000;

/** As in the build. */
const bundledImports = {
  name: "bundled-imports",
  enforce: "pre",
  async load(id) {
    if (!id.endsWith(".ts?bundled")) return undefined;
    return `export default ${JSON.stringify(await standaloneText(id.replace("?bundled", "")))}`;
  },
};

export default defineConfig({
  plugins: [bundledImports],
  test: {
    // An internal error then comes with its stack.
    env: { FLUIDNS_DEBUG: "1" },
    hookTimeout: testTimeout,
    projects: [
      { extends: true, test: { name: "unit", include: ["test/**/*.test.ts"], exclude: [peerTests], testTimeout } },
      { extends: true, test: { name: "peers", include: [peerTests], testTimeout } },
    ],
  },
});
