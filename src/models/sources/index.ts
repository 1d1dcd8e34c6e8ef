import { payloadBytesOf } from "../../network/agents.js";
import type { Application, SourceSettings } from "../../network/applications.js";
import type { RandomStream } from "../../network/random-stream.js";
import { cbrPattern } from "./cbr.js";
import { markovPattern } from "./markov.js";
import { onOffPattern } from "./on-off.js";
import type { SourcePattern } from "./pattern.js";
import { recordedPattern } from "./recorded.js";
import { telnetPattern } from "./telnet.js";

export { ON_OFF_PACKET_TYPES } from "./on-off.js";
export type { SourcePattern } from "./pattern.js";

/** Begins a run of the generator. It draws from `random`, which for ns-2's numbers is the application's own. */
export function startPattern(application: Application, random: RandomStream = application.random): SourcePattern {
  // An edit replaces the settings, but never with another kind.
  const live =
    <Settings extends SourceSettings>(_atStart: Settings) =>
    (): Settings =>
      application.settings as Settings;
  const { settings } = application;
  switch (settings.kind) {
    case "cbr":
      return cbrPattern(live(settings), random);
    case "exponential":
    case "pareto":
      return onOffPattern(live(settings), random);
    case "markov":
      return markovPattern(settings, random);
    case "recorded":
      return recordedPattern(settings, random);
    case "telnet":
      return telnetPattern(live(settings), random, () => payloadBytesOf(application.agent));
  }
}
