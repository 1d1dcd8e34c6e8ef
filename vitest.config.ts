import { defineConfig } from "vitest/config";

// Tests named *.peer.test.ts need real programs (ns, nam, Chromium, Redis) and fail without them.
const peerTests = "test/**/*.peer.test.ts";
const testTimeout = 300_000;

export default defineConfig({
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
