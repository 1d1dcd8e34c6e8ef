// Random Early Detection (Floyd and Jacobson, 1993), with ns-2's gentle and adaptive variants.
import { bool, inert, int, positive, real, traced, unmodelled, type Values } from "../../network/declarations.js";
import { bufferOf, type BufferSettings } from "./buffer.js";
import type { Discipline } from "./discipline.js";
import { curveOf } from "./red-curves.js";
import { RedLaw } from "./red-fluid.js";
import { RedPackets } from "./red-packets.js";

/** The automatic values are already filled in. Thresholds count packets of the mean size. */
export interface RedSettings extends BufferSettings {
  readonly kind: "red";
  readonly minThresholdPackets: number;
  readonly maxThresholdPackets: number;
  readonly averagingWeight: number;
  readonly maxProbability: number;
  readonly scalesByPacketSize: boolean;
  readonly waitsBetweenDrops: boolean;
  readonly isGentle: boolean;
  readonly marks: boolean;
  /** From this probability up it drops even what it could mark. Infinity: only at the curve's end, and then all. */
  readonly markProbabilityLimit: number;
  /** Which packet a full queue gives up. */
  readonly victim: "tail" | "front" | "random";
  readonly adaptation: RedAdaptation | undefined;
  /** While the queue is far below its average, 1 drops nothing early and 2 less. */
  readonly caution?: number;
  /** How fast the average takes in empty samples on an idle link, if not at the link's present rate of mean packets. */
  readonly idleSamplesPerSecond?: number | undefined;
  /** As in ns-1, a forced drop does not count as the last drop. */
  readonly countsPastForcedDrops?: boolean;
}

export interface RedAdaptation {
  /** Feng's rule divides by `increase` on leaving the thresholds downwards, and multiplies on leaving upwards. */
  readonly rule: "floyd" | "feng";
  readonly intervalSeconds: number;
  readonly increase: number;
  readonly decreaseFactor: number;
  readonly lowestProbability: number;
  readonly highestProbability: number;
}

/** Kept with the variables: the mean-sized packets that the link could send in a second, at the last reset. */
const PACKET_RATE = "packet rate";

function adaptationOf(values: Values): RedAdaptation | undefined {
  if (values.number("adaptive_") !== 1) return undefined;
  return {
    rule: values.number("feng_adaptive_") === 1 ? "feng" : "floyd",
    intervalSeconds: values.number("interval_"),
    increase: values.number("alpha_"),
    decreaseFactor: values.number("beta_"),
    lowestProbability: values.number("bottom_"),
    highestProbability: values.number("top_"),
  };
}

export function redOf(values: Values): RedSettings {
  const caution = values.number("cautious_");
  const idleScale = caution === 3 ? values.number("mean_pktsize_") / positive(values, "idle_pktsize_") : 1;
  return {
    kind: "red",
    ...bufferOf(values),
    minThresholdPackets: values.number("thresh_"),
    maxThresholdPackets: values.number("maxthresh_") || 3 * values.number("thresh_"),
    averagingWeight: values.number("q_weight_"),
    maxProbability: 1 / positive(values, "linterm_"),
    scalesByPacketSize: values.flag("bytes_"),
    waitsBetweenDrops: values.flag("wait_"),
    isGentle: values.flag("gentle_"),
    marks: values.flag("setbit_"),
    markProbabilityLimit: values.flag("use_mark_p_") ? values.number("mark_p_") : Infinity,
    victim: values.flag("drop_front_") ? "front" : values.flag("drop_rand_") ? "random" : "tail",
    adaptation: adaptationOf(values),
    caution,
    idleSamplesPerSecond: values.number(PACKET_RATE) * idleScale || undefined,
    countsPastForcedDrops: values.flag("ns1_compat_"),
  };
}

/** Fills in what was left automatic, for this link (Floyd, Gummadi and Shenker, 2001, section 4). */
function fitted<V extends Values>(values: V, bitsPerSecond: number, delaySeconds: number, isReset: boolean): V {
  const packetsPerSecond = bitsPerSecond / (8 * positive(values, "mean_pktsize_"));
  const roundTripSeconds = Math.max(0.1, 3 * (delaySeconds + 1 / packetsPerSecond));
  const weight = values.number("q_weight_");
  const memorySeconds = weight === -1 ? 10 * roundTripSeconds : weight === 0 ? 1 : weight === -2 ? 0.1 : undefined;
  const threshold = values.number("thresh_") || Math.max(5, (values.number("targetdelay_") * packetsPerSecond) / 2);
  const filled = values
    .with(PACKET_RATE, packetsPerSecond)
    .with(
      "q_weight_",
      memorySeconds === undefined ? weight : 1 - Math.exp(-1 / (memorySeconds * packetsPerSecond)) || 0,
    )
    .with("thresh_", threshold)
    .with("maxthresh_", values.number("maxthresh_") || 3 * threshold)
    .with("bottom_", values.number("bottom_") || Math.min(0.01, 80_000 / bitsPerSecond));
  if (!isReset) return filled;
  const { minThreshold, maxThreshold } = curveOf(filled.derive(redOf));
  return filled.with("thresh_queue_", minThreshold).with("maxthresh_queue_", maxThreshold);
}

export const red: Required<Discipline<RedSettings>> = {
  kind: "red",
  declaration: {
    name: "Queue/RED",
    superclass: "Queue",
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
      cautious_: int(0),
      idle_pktsize_: int(100),
      ns1_compat_: bool(false),
      thresh_queue_: unmodelled(real(50)),
      maxthresh_queue_: unmodelled(real(50)),
    },
    state: { ave_: traced("0.0"), prob1_: traced("0.0"), cur_max_p_: traced(0), curq_: int(0) },
    defaults: { doubleq_: false, dqthresh_: 50 },
    traceable: ["cur_max_p_", "ave_", "curq_", "prob1_"],
    readAtReset: ["thresh_", "maxthresh_", "linterm_"],
    fitted,
    settingsOf: (values) => values.derive(redOf),
  },
  Packets: RedPackets,
  fluid: (settings, bytesPerSecond) => new RedLaw(settings, bytesPerSecond),
  approximationOf: ({ caution, countsPastForcedDrops }) =>
    caution || countsPastForcedDrops ? "a fluid leaves out RED's cautious_ and ns1_compat_" : undefined,
};
