import { describe, expect, test } from "vitest";
import { METHOD_NAMES, runWith, solveAt, unsoundFigures } from "./methods.js";
import { ODDITIES, oddScript } from "./odd-networks.js";

const NAMED_ERROR = /^a\.tcl:\d+: /;
/** They have no buffer and no timeouts, so they go on sending where nothing can pass. */
const PUBLISHED_MODEL = /--model/;

describe.each(Object.entries(ODDITIES))("%s", (_, oddity) => {
  test.each([2, 20])("ends in a result or a named error with %i flows", (flows) => {
    for (const method of METHOD_NAMES) {
      const { error, results } = runWith(method, oddScript(oddity, flows, method === "--engine events"));
      if (!results) expect(error, method).toMatch(NAMED_ERROR);
      expect(unsoundFigures(results), method).toEqual([]);
      if (!oddity.isBlocked || PUBLISHED_MODEL.test(method) || !results) continue;
      // The odd packet may be rounded into being.
      for (const { receivedPackets } of results.flows) expect(receivedPackets, method).toBeLessThanOrEqual(1);
    }
    const { error, steady } = solveAt(1, oddScript(oddity, flows, false));
    if (!steady) expect(error).toMatch(NAMED_ERROR);
    expect(unsoundFigures(steady)).toEqual([]);
  });
});

test.each(METHOD_NAMES.filter((method) => method !== "--engine events"))(
  "window 0 sends nothing under %s",
  (method) => {
    const { results } = runWith(method, oddScript(ODDITIES["window 0"], 20, false));
    expect(results?.flows.map(({ type }) => type)).toEqual(Array(5).fill("udp"));
  },
);
