import { defineConfig } from "vitest/config";

// Tests named *.peer.test.ts need real programs (ns, nam, Chromium, Redis) and fail without them.
const peerTests = "test/**/*.peer.test.ts";
const testTimeout = 300_000;

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["test/**/*.test.ts"], exclude: [peerTests], testTimeout } },
      { test: { name: "peers", include: [peerTests], testTimeout } },
    ],
  },
});
