import { DEFAULT_SINK_SETTINGS, type TcpSinkSettings } from "../../network/tcp-settings.js";
import { DEFAULT_TFRC_SINK_SETTINGS, type LossInterval } from "../../network/tfrc-settings.js";
import { TclError } from "../../tcl/errors.js";
import { formatF } from "../../tcl/values/float-text.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { readInt } from "../tables/units.js";
import { int, real } from "../tables/variables.js";
import { DELIVERED_BYTES, SinkObject } from "./sinks.js";
import { changedAmong } from "./tcp-variables.js";

const ESTIMATORS = ["intervals", "moving-average", "rate-window", "event-window"] as const;

const PACKET_ONLY = {
  NumFeedback_: real(1),
  numPkts_: int(1),
  PreciseLoss_: int(1),
  algo_: int(1),
  NumSamples_: int(-1),
  smooth_: int(1),
  discount_: int(1),
  minDiscountRatio_: real("0.5"),
  AdjustHistoryAfterSS_: int(1),
  ShortIntervals_: int(0),
  ShortRtts_: int(2),
  history_: real("0.75"),
  minlc_: int(4),
  InitHistorySize_: int(100000),
  printLoss_: int(0),
};

function sinkSettings(settings: Settings): TcpSinkSettings {
  const algorithm = settings.number("algo_");
  if (algorithm < 1 || algorithm > ESTIMATORS.length) throw new TclError(`algo_ must be 1 to 4, but is ${algorithm}`);
  const intervalCount = settings.number("NumSamples_");
  return {
    ...DEFAULT_SINK_SETTINGS,
    protocol: "tfrc",
    ackBytes: Math.max(0, settings.number("packetSize_")),
    tfrc: {
      reportsPerRoundTrip: settings.number("NumFeedback_"),
      reorderingPackets: settings.number("numPkts_"),
      waitsForNewRound: settings.flag("PreciseLoss_"),
      estimator: ESTIMATORS[algorithm - 1],
      intervalCount: intervalCount < 0 ? DEFAULT_TFRC_SINK_SETTINGS.intervalCount : intervalCount,
      isSmooth: settings.number("smooth_") === 1,
      leastDiscount: settings.flag("discount_") ? settings.number("minDiscountRatio_") : 1,
      seedsHistory: settings.flag("AdjustHistoryAfterSS_"),
      shortIntervalRule: settings.number("ShortIntervals_"),
      shortRoundTrips: settings.number("ShortRtts_"),
      averageMemory: settings.number("history_"),
      windowEvents: settings.number("minlc_"),
      windowLimitPackets: settings.number("InitHistorySize_"),
      packetOnlyVariables: changedAmong(PACKET_ONLY, settings),
    },
  };
}

/** The rows that `printLoss_` prints, all but the first only with `ShortIntervals_`. */
const PRINTED_ROWS = [
  ["sample", "packets"],
  ["losses", "losses"],
  ["count?", "isShort"],
  ["rtts", "roundTrips"],
] as const;
const PRINTED_INTERVALS = [0, 1, 2, 3, 4];

class TfrcSinkObject extends SinkObject {
  lossEstimated(intervals: readonly LossInterval[], lossEventRatio?: number): void {
    const { settings, context } = this;
    if (!settings.flag("printLoss_")) return;
    const output = context.script.output("stdout");
    const { nowSeconds } = context.clock;
    const cell = (index: number, field: keyof LossInterval): string =>
      `${index}: ${String(Number(intervals[index]?.[field] ?? 0)).padStart(5)}`;
    if (lossEventRatio !== undefined) {
      for (const sample of ["", `sample ${cell(0, "packets")} `])
        output.writeLine(`time: ${formatF(nowSeconds, 5)} ${sample}loss_rate: ${formatF(lossEventRatio, 5)} `);
    }
    for (const [label, field] of PRINTED_ROWS.slice(0, settings.flag("ShortIntervals_") ? undefined : 1))
      output.writeLine(`${formatF(nowSeconds)}: ${label} ${PRINTED_INTERVALS.map((at) => cell(at, field)).join(" ")}`);
  }
}

export const TFRC_SINK_CLASS = nsClass<TfrcSinkObject>({
  name: "Agent/TFRCSink",
  superclass: "Agent",
  create: (birth) => new TfrcSinkObject(birth, sinkSettings),
  variables: {
    packetSize_: int(40),
    bytes_: DELIVERED_BYTES,
    ...PACKET_ONLY,
  },
  defaults: { maxint_: 1000 },
  methods: {
    weights(sink, args) {
      sink.setVariable("NumSamples_", readInt(onlyWord(args, "weights count+weight+weight...")));
      sink.context.warn("as in ns-2, a TFRC sink takes only the number of its weights, and works them out itself");
    },
  },
});
