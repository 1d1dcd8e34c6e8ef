import type { TcpSettings } from "../../network/agents.js";
import { TclError } from "../../tcl/errors.js";
import { unsupported } from "../context.js";
import type { Settings } from "../tables/settings.js";
import { bool, inert, int, real, unmodelled, type Variable } from "../tables/variables.js";

/** The settings of `Agent/TCP` that we follow. */
const MODELLED = {
  window_: real(20),
  windowInit_: real(2),
  windowInitOption_: int(1),
  windowOption_: int(1),
  maxcwnd_: int(0),
  packetSize_: int(1000),
  tcpip_base_hdr_size_: int(40),
  ts_option_size_: int(10),
  useHeaders_: bool(true),
  syn_: bool(true),
  delay_growth_: bool(true),
  ecn_: bool(0),
  timestamps_: bool(false),
  increase_num_: real("1.0"),
  decrease_num_: real("0.5"),
  k_parameter_: real("0.0"),
  l_parameter_: real("1.0"),
  numdupacks_: int(3),
  noFastRetrans_: bool(false),
  bugFix_: bool(true),
  singledup_: int(1),
  slow_start_restart_: bool(true),
  maxburst_: int(0),
  max_ssthresh_: int(0),
  tcpTick_: real("0.01"),
  minrto_: real("0.2"),
  maxrto_: real(60),
  rtxcur_init_: real("3.0"),
  overhead_: real(0),
  low_window_: int(38),
  high_window_: int(83000),
  high_p_: real("0.0000001"),
  high_decrease_: real("0.1"),
  trace_all_oneline_: bool(false),
  nam_tracevar_: bool(false),
};

/** These act only together with a feature that is refused or warned of. */
const WITHOUT_EFFECT = {
  windowConstant_: real(4),
  windowThresh_: real("0.002"),
  eln_: int(0),
  eln_rxmit_thresh_: int(1),
  EnblRTTCtr_: int(0),
  spurious_response_: bool(1),
  print_request_: bool(false),
  qs_request_mode_: int(1),
  qs_rtt_: int(50),
  qs_thresh_: int(4),
  rate_request_: int(0),
  tcp_qs_recovery_: bool(true),
};

const NOT_MODELLED = {
  LimTransmitFix_: bool(false),
  QOption_: int(0),
  SetCWRonRetransmit_: bool(true),
  T_RTTVAR_BITS: int(2),
  T_SRTT_BITS: int(3),
  aggressive_maxburst_: bool(1),
  bugFix_ack_: bool(false),
  bugFix_ts_: bool(false),
  bugfix_ss_: bool(1),
  control_increase_: int(0),
  cwnd_range_: int(0),
  exitFastRetrans_: bool(true),
  frto_enabled_: bool(0),
  sfrto_enabled_: bool(0),
  lessCareful_: bool(false),
  max_connects_: int(-1),
  numdupacksFrac_: int(-1),
  oldCode_: bool(false),
  old_ecn_: bool(0),
  precisionReduce_: bool(true),
  qs_enabled_: bool(false),
  restart_bugfix_: bool(true),
  rfc2988_: bool(true),
  rttvar_exp_: int(2),
  rttvar_init_: int(12),
  srtt_init_: int(0),
  timerfix_: bool(true),
  ts_resetRTO_: bool(false),
};

type Rows = Readonly<Record<string, Variable>>;

export function allUnmodelled(rows: Rows): Rows {
  return Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, unmodelled(row)]));
}

function allInert(rows: Rows): Rows {
  return Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, inert(row)]));
}

export const TCP_VARIABLES: Rows = { ...MODELLED, ...allInert(WITHOUT_EFFECT), ...allUnmodelled(NOT_MODELLED) };

const LAW_OF_WINDOW_OPTION: Readonly<Record<number, string>> = { 0: "reno", 1: "reno", 6: "binomial", 8: "highspeed" };

/** The initial window of RFC 3390. */
export function rfc3390Packets(payloadBytes: number): number {
  return payloadBytes <= 1095 ? 4 : payloadBytes < 2190 ? 3 : 2;
}

export function initialWindowPackets(settings: Settings, payloadBytes: number): number {
  return settings.number("windowInitOption_") === 2 ? rfc3390Packets(payloadBytes) : settings.number("windowInit_");
}

export function positive(settings: Settings, name: string): number {
  const value = settings.number(name);
  if (value > 0) return value;
  throw new TclError(`${name} must be greater than 0, but is ${value}`);
}

/** The settings of `Agent/TCP`, from which each variant departs. */
export function tahoeSettings(settings: Settings): TcpSettings {
  const number = (name: string): number => settings.number(name);
  const flag = (name: string): boolean => settings.flag(name);
  const congestionControl = LAW_OF_WINDOW_OPTION[number("windowOption_")];
  if (congestionControl === undefined) throw unsupported(`TCP's windowOption_ ${number("windowOption_")}`);
  const headerBytes = number("tcpip_base_hdr_size_") + (flag("timestamps_") ? number("ts_option_size_") : 0);
  return {
    protocol: "tcp",
    variant: "tahoe",
    congestionControl,
    growsInWholePackets: number("windowOption_") === 0,
    payloadBytes: Math.max(0, number("packetSize_")),
    headerBytes: flag("useHeaders_") ? Math.max(0, headerBytes) : 0,
    synBytes: Math.max(0, number("tcpip_base_hdr_size_")),
    windowLimitPackets: Math.max(0, number("window_")),
    maxCwndPackets: number("maxcwnd_"),
    initialWindowPackets: initialWindowPackets(settings, number("packetSize_")),
    sendsSyn: flag("syn_"),
    delaysGrowth: flag("delay_growth_"),
    usesEcn: flag("ecn_"),
    usesTimestamps: flag("timestamps_"),
    increasePackets: number("increase_num_"),
    decreaseFactor: number("decrease_num_"),
    dupAckThreshold: number("numdupacks_"),
    usesFastRetransmit: true,
    cutsOncePerWindow: flag("bugFix_"),
    usesLimitedTransmit: flag("singledup_"),
    restartsAfterIdle: flag("slow_start_restart_"),
    maxBurstPackets: number("maxburst_"),
    maxSsthreshPackets: number("max_ssthresh_"),
    tickSeconds: positive(settings, "tcpTick_"),
    minRtoSeconds: number("minrto_"),
    maxRtoSeconds: number("maxrto_"),
    initialRtoSeconds: number("rtxcur_init_"),
    sendJitterSeconds: Math.max(0, number("overhead_")),
    isImpatient: flag("newreno_changes1_"),
    vegasAlphaPackets: number("v_alpha_"),
    vegasBetaPackets: number("v_beta_"),
    vegasGammaPackets: number("v_gamma_"),
    highSpeedLowWindowPackets: number("low_window_"),
    highSpeedHighWindowPackets: number("high_window_"),
    highSpeedHighLossRatio: number("high_p_"),
    highSpeedHighDecrease: number("high_decrease_"),
    binomialIncreasePower: number("k_parameter_"),
    binomialDecreasePower: number("l_parameter_"),
  };
}
