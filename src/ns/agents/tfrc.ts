import { optionVariables, readOptions, TCP_OPTIONS } from "../../network/tcp-options.js";
import { DEFAULT_TCP_SETTINGS, type TcpSettings, UNLIMITED_WINDOW_PACKETS } from "../../network/tcp-settings.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { bool, counter, inert, int, live, real, unmodelled } from "../tables/variables.js";
import { type SenderKind, SenderObject } from "./sender.js";
import { SENDER_METHODS } from "./tcp.js";
import { stateReader, TCP_COUNTERS } from "./tcp-state.js";
import { TFRC_SINK_CLASS } from "./tfrc-sink.js";
import { changedAmong, positive, rfc3390Packets } from "./tcp-variables.js";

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

const PACKET_ONLY = {
  InitRate_: int(300),
  df_: real("0.95"),
  ca_: int(1),
  conservative_: bool(0),
  overhead_: real(0),
  bval_: int(1),
  idleFix_: bool(true),
  oldCode_: bool(false),
  maxHeavyRounds_: int(0),
  scmult_: real("1.5"),
  slow_increase_: bool(1),
  ssmult_: real(2),
  voip_: bool(0),
  voip_max_pkt_rate_: int(100),
  fsize_: int(1460),
};

/** The equation's timeout is estimated as a TCP's is. */
const { meanBits, deviationBits, deviationWeightBits, firstMeanSeconds, firstDeviationSeconds } = TCP_OPTIONS;
const TIMEOUT_OPTIONS = { meanBits, deviationBits, deviationWeightBits, firstMeanSeconds, firstDeviationSeconds };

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
    options: { ...SMOOTH_TCP.options, ...readOptions(TIMEOUT_OPTIONS, settings) },
    tfrc: {
      initialBytesPerSecond: positive(settings, "InitRate_"),
      isEndless: !settings.flag("SndrType_"),
      backlogLimitPackets: settings.flag("SndrType_") ? backlogLimitOf(settings) : Infinity,
      roundTripMemory: settings.number("df_"),
      gapJitter: settings.number("overhead_"),
      dampsOscillation: settings.flag("ca_"),
      isConservative: settings.flag("conservative_"),
      conservativeGrowth: settings.number("scmult_"),
      heavyRounds: settings.number("maxHeavyRounds_"),
      slowStartGrowth: settings.number("ssmult_"),
      rampsUp: settings.flag("slow_increase_"),
      packetsPerAck: positive(settings, "bval_"),
      idleFloor: settings.flag("oldCode_") ? "none" : hasFixedStart ? "twice-initial" : "initial",
      sparesIdleSlowStart: settings.flag("idleFix_"),
      smallPackets: settings.flag("voip_")
        ? {
            fairPacketBytes: positive(settings, "fsize_"),
            headerBytes: settings.number("headersize_"),
            maxPacketsPerSecond: positive(settings, "voip_max_pkt_rate_"),
          }
        : undefined,
      packetOnlyVariables: [...changedAmong(PACKET_ONLY, settings), ...(settings.flag(BACKLOG) ? ["maxqueue_"] : [])],
    },
  };
}

/** ns-2 heeds `maxqueue_` only on an agent, and not on the class. So this hidden setting holds it, less its default. */
const BACKLOG = "backlog";
const LONGEST_BACKLOG_PACKETS = 2 ** 30;

function backlogLimitOf(settings: Settings): number {
  return LONGEST_BACKLOG_PACKETS + settings.number(BACKLOG);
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
    if (this.state.highestSent >= 0 && !this.settings.flag("SndrType_")) {
      this.context.warn(
        "as in ns-2, a TFRC sender that starts again counts from 0, and its sink takes that for old data",
      );
      for (const name of Object.keys(TFRC.traced)) this.setVariable(name, 0);
    }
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
      rate_init_: real(2),
      rate_init_option_: int(2),
      ecn_: bool(0),
      tcp_tick_: real("0.1"),
      minrto_: real("0.0"),
      maxqueue_: live<TfrcObject>(
        int("MAXSEQ"),
        ({ settings }) => backlogLimitOf(settings),
        (tfrc, packets) => tfrc.setHidden(BACKLOG, packets - LONGEST_BACKLOG_PACKETS),
      ),
      rate_: live(real(0), bytesPerSecondOf),
      true_loss_rate_: live(real("0.0"), lossRatioOf),
      ndatapack_: counter(int(0), stateReader("ndatapack_")),
      ndatabytes_: counter(int(0), stateReader("ndatabytes_")),
      ...PACKET_ONLY,
      rtxcur_init_: inert(real("6.0")),
      ...optionVariables(TIMEOUT_OPTIONS),
      printStatus_: unmodelled(bool(0)),
    },
    methods: { ...SENDER_METHODS, start: (tfrc) => tfrc.start(), stop: (tfrc) => tfrc.stop() },
  }),
  TFRC_SINK_CLASS,
];
