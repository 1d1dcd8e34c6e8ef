import {
  DEFAULT_SINK_SETTINGS,
  DEFAULT_TCP_SETTINGS,
  type TcpSettings,
  UNLIMITED_WINDOW_PACKETS,
} from "../../network/tcp-settings.js";
import { DEFAULT_TFRC_SETTINGS } from "../../network/tfrc-settings.js";
import { unsupported } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { bool, counter, int, live, real, type Variable } from "../tables/variables.js";
import type { SenderObject } from "./sender.js";
import { SENDER_METHODS } from "./tcp.js";
import { notKept, stateReader, whole } from "./tcp-state.js";
import { allUnmodelled, changedAmong, positive } from "./tcp-variables.js";
import { SMOOTH_TCP } from "./tfrc.js";
import { LISTENING, TwoWayObject } from "./two-way.js";
import type { StateVariable, TracedVariables } from "./variable-trace.js";

/** The size of the application's latest message. Each message is one packet, whatever `packetSize_` says. */
const MESSAGE_BYTES = "message";
const HEADER_BYTES = 32;

class DccpObject extends TwoWayObject {
  override expectMessages(bytes: number): void {
    if (bytes > 0) this.setHidden(MESSAGE_BYTES, bytes);
  }

  override send(bytes: number): void {
    this.expectMessages(bytes);
    super.send(bytes);
  }

  override done(): void {}
}

function commonSettings(settings: Settings): Partial<TcpSettings> {
  return {
    payloadBytes: settings.number(MESSAGE_BYTES) || positive(settings, "packetSize_"),
    headerBytes: HEADER_BYTES,
    sendsSyn: false,
    usesEcn: settings.flag("use_ecn_local_"),
    usesTimestamps: true,
    dupAckThreshold: settings.number("num_dup_acks_"),
    isListening: settings.flag(LISTENING),
  };
}

function tcpLikeSettings(settings: Settings): TcpSettings {
  return {
    ...DEFAULT_TCP_SETTINGS,
    ...commonSettings(settings),
    protocol: "dccp-tcplike",
    variant: "sack",
    synBytes: 88,
    windowLimitPackets: UNLIMITED_WINDOW_PACKETS,
    initialWindowPackets: positive(settings, "initial_cwnd_"),
    initialSsthreshPackets: settings.number("initial_ssthresh_"),
    // It counts packets, and has an ACK for every two: in terms of ACKs, that is twice Reno's increase.
    increasePackets: 2,
    tickSeconds: 0.001,
    minRtoSeconds: settings.number("min_rto_"),
    initialRtoSeconds: settings.number("initial_rto_"),
    receiving: { ...DEFAULT_SINK_SETTINGS, sendsSack: true, ackDelaySeconds: settings.number("dack_delay_") },
  };
}

const PACKET_ONLY = {
  s_initial_x_: real("500.0"),
  s_rtt_q_: real("0.9"),
  s_use_osc_prev_: int(1),
};

function tfrcSettings(settings: Settings): TcpSettings {
  return {
    ...SMOOTH_TCP,
    ...commonSettings(settings),
    protocol: "dccp-tfrc",
    synBytes: 104,
    initialWindowPackets: 1,
    receiving: { ...DEFAULT_SINK_SETTINGS, protocol: "tfrc", ackBytes: 52 },
    tfrc: {
      ...DEFAULT_TFRC_SETTINGS,
      initialBytesPerSecond: positive(settings, "s_initial_x_"),
      roundTripMemory: settings.number("s_rtt_q_"),
      dampsOscillation: settings.flag("s_use_osc_prev_"),
      packetOnlyVariables: changedAmong(PACKET_ONLY, settings),
    },
  };
}

function decimal(read: StateVariable["read"]): StateVariable {
  return { read, inTrace: (value) => value };
}

const COUNTERS: TracedVariables = { num_data_pkt_: whole("sentPackets") };

const TCP_LIKE_STATE: TracedVariables = {
  cwnd_: whole("cwndPackets"),
  ssthresh_: whole("ssthreshPackets"),
  pipe_: { read: (state) => Math.floor(state.highestSent - state.highestAck) },
  srtt_: decimal((state) => state.smoothedRoundTripSeconds || -1),
  rttvar_: decimal((state) => (state.roundTripSeconds > 0 ? state.roundTripDeviationSeconds : 0)),
  rtt_sample_: decimal((state) => state.roundTripSeconds),
  rto_: decimal(({ smoothedRoundTripSeconds: mean, roundTripDeviationSeconds: deviation }, settings) =>
    mean > 0 ? Math.max(settings.minRtoSeconds, mean + 4 * deviation) : settings.initialRtoSeconds,
  ),
};

const RATE = decimal(({ cwndPackets, roundTripSeconds }, { payloadBytes, tfrc }) =>
  roundTripSeconds > 0 ? (cwndPackets * payloadBytes) / roundTripSeconds : (tfrc?.initialBytesPerSecond ?? 0),
);

const TFRC_STATE: TracedVariables = { s_x_: RATE, s_x_inst_: RATE, s_rtt_: decimal((state) => state.roundTripSeconds) };

function liveRows(traced: TracedVariables): Record<string, Variable<SenderObject>> {
  const row = (name: string): Variable<SenderObject> =>
    live(traced[name].inTrace ? real(0) : int(0), stateReader(name));
  return Object.fromEntries(Object.keys(traced).map((name) => [name, row(name)]));
}

function dccpMaker(
  translate: (settings: Settings) => TcpSettings,
  traced: TracedVariables,
): (birth: Birth) => DccpObject {
  const kind = { translate, drawsAtBirth: 0, traced: { ...traced, ...COUNTERS } };
  return (birth) => new DccpObject(birth, kind);
}

/** Rows that all warn when set: name and default, a real where the default is given as text. */
function unmodelledRows(defaults: Readonly<Record<string, number | string>>): Readonly<Record<string, Variable>> {
  const rows = Object.entries(defaults).map(
    ([name, value]) => [name, (typeof value === "string" ? real : int)(value)] as const,
  );
  return allUnmodelled(Object.fromEntries(rows));
}

const NEGOTIATED = { use_ackv_local_: 1, use_ackv_remote_: 1, use_ecn_local_: 1, use_ecn_remote_: 1 };

export const DCCP_CLASSES = [
  nsClass<DccpObject>({
    name: "Agent/DCCP",
    superclass: "Agent",
    create() {
      throw unsupported("DCCP without congestion control", "Agent/DCCP");
    },
    variables: {
      packetSize_: int(500),
      use_ecn_local_: int(0),
      use_ecn_remote_: int(0),
      nam_tracevar_: bool(false),
      trace_all_oneline_: bool(false),
      ...notKept({ num_ack_pkt_: int(0), num_dataack_pkt_: int(0) }),
      num_data_pkt_: counter(int(0), stateReader("num_data_pkt_")),
      ...unmodelledRows({ ack_ratio_local_: 2, ack_ratio_remote_: 2, ackv_size_: 20, allow_mult_neg_: 0, ccid_: 0 }),
      ...unmodelledRows({ ccval_limit_: 16, cscov_: 0, feat_size_: 24, initial_rtx_to_: "3.0", max_rtx_to_: "75.0" }),
      ...unmodelledRows({ ndp_limit_: 8, opt_size_: 512, resp_to_: "75.0" }),
      ...unmodelledRows({ q_local_: 0, q_remote_: 0, q_scheme_: 0, sb_size_: 1000, snd_delay_: "0.0001" }),
      ...unmodelledRows({ use_ackv_local_: 0, use_ackv_remote_: 0 }),
    },
    methods: { ...SENDER_METHODS, listen: (dccp) => dccp.listen() },
  }),
  nsClass<DccpObject>({
    name: "Agent/DCCP/TCPlike",
    superclass: "Agent/DCCP",
    create: dccpMaker(tcpLikeSettings, TCP_LIKE_STATE),
    variables: {
      ...liveRows(TCP_LIKE_STATE),
      ...notKept({ cwnd_frac_: int(0) }),
      initial_cwnd_: int(3),
      initial_ssthresh_: int(65535),
      initial_rto_: real("3.0"),
      min_rto_: real("1.0"),
      dack_delay_: real("0.2"),
      num_dup_acks_: int(3),
      ...unmodelledRows({ ackv_size_lim_: 10, alpha_: "0.125", beta_: "0.25", cwnd_timeout_: 1 }),
      ...unmodelledRows({ g_: "0.01", k_: 4, q_min_t_: "0.2", q_opt_ratio_: 1 }),
    },
    defaults: { ...NEGOTIATED, ccid_: 2, cwnd_: 2, ssthresh_: 20, srtt_: "-1.0", rto_: "3.0" },
  }),
  nsClass<DccpObject>({
    name: "Agent/DCCP/TFRC",
    superclass: "Agent/DCCP",
    create: dccpMaker(tfrcSettings, TFRC_STATE),
    variables: {
      ...liveRows(TFRC_STATE),
      ...notKept({ r_p_: real("0.0"), r_rtt_: real("0.0"), s_p_: real("0.0"), s_x_recv_: real("0.0") }),
      ...notKept({ s_r_sample_: real("0.0"), s_r_sqmean_: real("0.0") }),
      ...PACKET_ONLY,
      ...unmodelledRows({ max_wc_inc_: 5, num_dup_acks_: 3, p_tol_: "0.05", q_min_t_: "0.2", win_count_per_rtt_: 4 }),
      ...unmodelledRows({ r_s_: 500, rtt_scheme_local_: 0, rtt_scheme_remote_: 0 }),
      ...unmodelledRows({ s_initial_rto_: "2.0", s_os_time_gran_: "0.01", s_q_opt_ratio_: 1, s_s_: 500 }),
      ...unmodelledRows({ s_rtt_q2_: "0.9", s_smallest_p_: "0.00001" }),
      ...unmodelledRows({ s_t_mbi_: "64.0", use_loss_rate_local_: 1, use_loss_rate_remote_: 1 }),
    },
    defaults: { ...NEGOTIATED, ccid_: 3, s_x_: "500.0", s_x_inst_: "500.0" },
  }),
];
