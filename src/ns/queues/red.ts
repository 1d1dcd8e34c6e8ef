import type { Queue, RedAdaptation, RedSettings } from "../../network/queue.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { bool, inert, int, live, real, traced, unmodelled, type Variable } from "../tables/variables.js";
import { bufferOf, positive, printMeanLength } from "./queue.js";
import { disciplineVariables, TRACE_METHODS, TracedQueue } from "./traced-queue.js";

const TRACEABLE = ["cur_max_p_", "ave_", "curq_", "prob1_"];
/** ns-2 builds its drop curve from these when the run starts, and at `reset`. */
const READ_AT_RESET = ["thresh_", "maxthresh_", "linterm_"];

function adaptationOf(settings: Settings): RedAdaptation | undefined {
  if (settings.number("adaptive_") !== 1) return undefined;
  return {
    rule: settings.number("feng_adaptive_") === 1 ? "feng" : "floyd",
    intervalSeconds: settings.number("interval_"),
    increase: settings.number("alpha_"),
    decreaseFactor: settings.number("beta_"),
    lowestProbability: settings.number("bottom_"),
    highestProbability: settings.number("top_"),
  };
}

export function redOf(settings: Settings): RedSettings {
  return {
    kind: "red",
    ...bufferOf(settings),
    minThresholdPackets: settings.number("thresh_"),
    maxThresholdPackets: settings.number("maxthresh_") || 3 * settings.number("thresh_"),
    averagingWeight: settings.number("q_weight_"),
    maxProbability: 1 / positive(settings, "linterm_"),
    scalesByPacketSize: settings.flag("bytes_"),
    waitsBetweenDrops: settings.flag("wait_"),
    isGentle: settings.flag("gentle_"),
    marks: settings.flag("setbit_"),
    markProbabilityLimit: settings.flag("use_mark_p_") ? settings.number("mark_p_") : Infinity,
    victim: settings.flag("drop_front_") ? "front" : settings.flag("drop_rand_") ? "random" : "tail",
    adaptation: adaptationOf(settings),
  };
}

/** Fills in what was left automatic, for this link (Floyd, Gummadi and Shenker, 2001, section 4). */
export function withAutomaticValues(settings: Settings, bitsPerSecond: number, delaySeconds: number): Settings {
  const packetsPerSecond = bitsPerSecond / (8 * positive(settings, "mean_pktsize_"));
  const roundTripSeconds = Math.max(0.1, 3 * (delaySeconds + 1 / packetsPerSecond));
  const weight = settings.number("q_weight_");
  const memorySeconds = weight === -1 ? 10 * roundTripSeconds : weight === 0 ? 1 : weight === -2 ? 0.1 : undefined;
  const threshold = settings.number("thresh_") || Math.max(5, (settings.number("targetdelay_") * packetsPerSecond) / 2);
  return settings
    .with(
      "q_weight_",
      memorySeconds === undefined ? weight : 1 - Math.exp(-1 / (memorySeconds * packetsPerSecond)) || 0,
    )
    .with("thresh_", threshold)
    .with("maxthresh_", settings.number("maxthresh_") || 3 * threshold)
    .with("bottom_", settings.number("bottom_") || Math.min(0.01, 80_000 / bitsPerSecond));
}

class RedQueue extends TracedQueue {
  /** Its variables at the last reset. */
  curveSettings: Settings | undefined = undefined;

  protected get traceable(): readonly string[] {
    return TRACEABLE;
  }

  translate(): RedSettings {
    let { settings } = this;
    const { curveSettings } = this;
    if (curveSettings) for (const name of READ_AT_RESET) settings = settings.with(name, curveSettings.number(name));
    return settings.derive(redOf);
  }

  override open(bitsPerSecond: number, delaySeconds: number): Queue {
    this.settings = withAutomaticValues(this.settings, bitsPerSecond, delaySeconds);
    return super.open(bitsPerSecond, delaySeconds);
  }

  override prepare(): void {
    const link = (this.link ?? this.outer?.link)?.link;
    if (link) this.settings = withAutomaticValues(this.settings, link.bitsPerSecond, link.delaySeconds);
    this.curveSettings = this.settings;
    super.prepare();
  }

  override settingChanged(name: string): void {
    if (!this.context.isRunning) this.curveSettings = undefined;
    else if (READ_AT_RESET.includes(name)) {
      this.context.warn(`as in ns-2, changing RED's ${name} during the run does nothing until the queue's reset`);
    }
    super.settingChanged(name);
  }
}

/** A threshold in the unit of the average. */
function scaledThreshold(name: string): Variable<RedQueue> {
  return live<RedQueue>(real(50), ({ curveSettings: settings }) => {
    if (settings === undefined) return 50;
    return settings.number(name) * (settings.flag("queue_in_bytes_") ? settings.number("mean_pktsize_") : 1);
  });
}

export const RED_CLASS = nsClass<RedQueue>({
  name: "Queue/RED",
  superclass: "Queue",
  create: (birth) => new RedQueue(birth),
  variables: {
    thresh_: real(0),
    maxthresh_: real(0),
    q_weight_: real(-1),
    linterm_: real(10),
    targetdelay_: real(0.005),
    mean_pktsize_: int(500),
    bytes_: bool(true),
    queue_in_bytes_: bool(true),
    wait_: bool(true),
    gentle_: bool(true),
    setbit_: bool(false),
    use_mark_p_: bool(true),
    mark_p_: real(0.1),
    drop_tail_: inert(bool(true)),
    drop_front_: bool(false),
    drop_rand_: bool(false),
    adaptive_: int(0),
    feng_adaptive_: int(0),
    alpha_: real(0.01),
    beta_: real(0.9),
    interval_: real(0.5),
    top_: real(0.5),
    bottom_: real(0),
    summarystats_: bool(false),
    cautious_: unmodelled(int(0)),
    idle_pktsize_: unmodelled(int(100)),
    ns1_compat_: unmodelled(bool(false)),
    thresh_queue_: scaledThreshold("thresh_"),
    maxthresh_queue_: scaledThreshold("maxthresh_"),
    ...disciplineVariables({ ave_: traced("0.0"), prob1_: traced("0.0"), cur_max_p_: traced(0), curq_: int(0) }),
  },
  defaults: { doubleq_: false, dqthresh_: 50 },
  methods: { ...TRACE_METHODS, printstats: printMeanLength },
});
