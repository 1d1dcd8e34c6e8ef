import { expect, it } from "vitest";
import { Settings } from "../../src/ns/tables/settings.js";

const defaults = Settings.of({ window_: 20, packetSize_: 1000 });

it("gives equal values one record, in whatever order they were set", () => {
  const edited = defaults.with("window_", 5).with("packetSize_", 552);
  expect(defaults.with("packetSize_", 552).with("window_", 5)).toBe(edited);
  expect(edited.with("window_", 20).with("packetSize_", 1000)).toBe(defaults);
  expect([edited.number("window_"), defaults.number("window_")]).toEqual([5, 20]);
});

it("translates each record once", () => {
  const translate = (settings) => ({ window: settings.number("window_") });
  expect(defaults.with("window_", 8).derive(translate)).toBe(defaults.with("window_", 8).derive(translate));
});
