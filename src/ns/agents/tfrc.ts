import { DEFAULT_TCP_SETTINGS, type TcpSettings, UNLIMITED_WINDOW_PACKETS } from "../../network/tcp-settings.js";
import { unsupported } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { bool, counter, int, live, real, unmodelled } from "../tables/variables.js";
import { type SenderKind, SenderObject } from "./sender.js";
import { DELIVERED_BYTES, sinkMaker, type SinkObject } from "./sinks.js";
import { SENDER_METHODS } from "./tcp.js";
import { stateReader, TCP_COUNTERS } from "./tcp-state.js";
import { allUnmodelled, positive, rfc3390Packets } from "./tcp-variables.js";

/**
 * The TCP that is most like TFRC: as fair to Reno, and as smooth (Floyd, Handley and Padhye 2000). A fluid that knows
 * nothing of TFRC's equation carries it as this.
 */
export const SMOOTH_TCP: TcpSettings = {
  ...DEFAULT_TCP_SETTINGS,
  variant: "sack",
  increasePackets: 0.2,
  decreaseFactor: 0.875,
  windowLimitPackets: UNLIMITED_WINDOW_PACKETS,
  sendsSyn: false,
  usesTimestamps: true,
};

function tfrcSettings(settings: Settings): TcpSettings {
  const payloadBytes = positive(settings, "packetSize_");
  const hasFixedStart = settings.number("rate_init_option_") === 1;
  return {
    ...SMOOTH_TCP,
    protocol: "tfrc",
    payloadBytes,
    headerBytes: settings.flag("useHeaders_") ? Math.max(0, settings.number("headersize_")) : 0,
    initialWindowPackets: hasFixedStart ? positive(settings, "rate_init_") : rfc3390Packets(payloadBytes),
    usesEcn: settings.flag("ecn_"),
    tickSeconds: positive(settings, "tcp_tick_"),
    minRtoSeconds: settings.number("minrto_"),
    tfrc: {
      initialBytesPerSecond: positive(settings, "InitRate_"),
      roundTripMemory: settings.number("df_"),
      gapJitter: settings.number("overhead_"),
      dampsOscillation: settings.flag("ca_"),
      isConservative: settings.flag("conservative_"),
    },
  };
}

const TFRC: SenderKind = {
  translate: tfrcSettings,
  drawsAtBirth: 0,
  traced: { ndatapack_: TCP_COUNTERS.ndatapack_, ndatabytes_: TCP_COUNTERS.ndatabytes_ },
};

class TfrcObject extends SenderObject {
  /** Unless `SndrType_` is 1, any message only starts it, and it then sends without end. */
  override send(bytes: number): void {
    if (this.settings.flag("SndrType_")) super.send(bytes);
    else if (this.state.highestSent < 0) this.start();
  }

  /** It never takes data back, so FTP's `stop` does nothing. */
  override advance(packets: number, isRelative = false): void {
    if (isRelative || packets > this.state.sequenceLimit) super.advance(packets, isRelative);
  }

  start(): void {
    super.send(-1);
  }

  stop(): void {
    super.advance(0);
  }
}

/** A rate-based sender's state holds its rate as a window. */
function bytesPerSecondOf({ state, agent: { settings } }: SenderObject): number {
  if (state.roundTripSeconds > 0) return (state.cwndPackets * settings.payloadBytes) / state.roundTripSeconds;
  return state.highestSent < 0 ? 0 : (settings.tfrc?.initialBytesPerSecond ?? 0);
}

function lossRatioOf({ context, agent }: SenderObject): number {
  const { lostPackets, receivedPackets } = context.engine.agents.flowTotals(agent);
  return lostPackets > 0 ? lostPackets / (lostPackets + receivedPackets) : 0;
}

export const TFRC_CLASSES = [
  nsClass<TfrcObject>({
    name: "Agent/TFRC",
    superclass: "Agent",
    create: (birth) => new TfrcObject(birth, TFRC),
    variables: {
      packetSize_: int(1000),
      headersize_: int(32),
      useHeaders_: bool(true),
      SndrType_: int(0),
      InitRate_: int(300),
      rate_init_: real(2),
      rate_init_option_: int(2),
      df_: real("0.95"),
      ca_: int(1),
      conservative_: bool(0),
      ecn_: bool(0),
      overhead_: real(0),
      tcp_tick_: real("0.1"),
      minrto_: real("0.0"),
      maxqueue_: live(int("MAXSEQ"), () => 2 ** 30),
      rate_: live(real(0), bytesPerSecondOf),
      true_loss_rate_: live(real("0.0"), lossRatioOf),
      ndatapack_: counter(int(0), stateReader("ndatapack_")),
      ndatabytes_: counter(int(0), stateReader("ndatabytes_")),
      ...allUnmodelled({
        T_RTTVAR_BITS: int(2),
        T_SRTT_BITS: int(3),
        bval_: int(1),
        fsize_: int(1460),
        idleFix_: bool(true),
        maxHeavyRounds_: int(0),
        oldCode_: bool(false),
        printStatus_: bool(0),
        rttvar_exp_: int(2),
        rttvar_init_: int(12),
        rtxcur_init_: real("6.0"),
        scmult_: real("1.5"),
        slow_increase_: bool(1),
        srtt_init_: int(0),
        ssmult_: real(2),
        voip_: bool(0),
        voip_max_pkt_rate_: int(100),
      }),
    },
    methods: { ...SENDER_METHODS, start: (tfrc) => tfrc.start(), stop: (tfrc) => tfrc.stop() },
  }),
  nsClass<SinkObject>({
    name: "Agent/TFRCSink",
    superclass: "Agent",
    create: sinkMaker({ protocol: "tfrc" }),
    variables: {
      packetSize_: int(40),
      bytes_: DELIVERED_BYTES,
      NumFeedback_: unmodelled(real(1)),
      history_: unmodelled(real("0.75")),
      minDiscountRatio_: unmodelled(real("0.5")),
      ...allUnmodelled({
        AdjustHistoryAfterSS_: int(1),
        InitHistorySize_: int(100000),
        NumSamples_: int(-1),
        PreciseLoss_: int(1),
        ShortIntervals_: int(0),
        ShortRtts_: int(2),
        algo_: int(1),
        discount_: int(1),
        minlc_: int(4),
        numPkts_: int(1),
        printLoss_: int(0),
        smooth_: int(1),
      }),
    },
    defaults: { maxint_: 1000 },
    methods: {
      weights() {
        throw unsupported("a TFRC sink with weights of its own", "weights");
      },
    },
  }),
];
