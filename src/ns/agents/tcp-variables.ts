import type { TcpSettings } from "../../network/agents.js";
import { optionVariables, readOptions, TCP_OPTIONS } from "../../network/tcp-options.js";
import { TclError } from "../../tcl/errors.js";
import type { Settings } from "../tables/settings.js";
import { bool, inert, int, READERS, real, unmodelled, type Variable } from "../tables/variables.js";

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
  trace_all_oneline_: bool(false),
  nam_tracevar_: bool(false),
};

/** These act only together with a feature that is refused or warned of. */
const WITHOUT_EFFECT = {
  windowConstant_: real(4),
  windowThresh_: real("0.002"),
  eln_: int(0),
  eln_rxmit_thresh_: int(1),
  print_request_: bool(false),
  qs_request_mode_: int(1),
  qs_rtt_: int(50),
  qs_thresh_: int(4),
  rate_request_: int(0),
  tcp_qs_recovery_: bool(true),
};

type Rows = Readonly<Record<string, Variable>>;

export function allUnmodelled(rows: Rows): Rows {
  return Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, unmodelled(row)]));
}

function allInert(rows: Rows): Rows {
  return Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, inert(row)]));
}

export const TCP_VARIABLES: Rows = {
  ...MODELLED,
  ...optionVariables(TCP_OPTIONS),
  ...allInert(WITHOUT_EFFECT),
  qs_enabled_: unmodelled(bool(false)),
};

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
export function tahoeSettings(settings: Settings, subclass?: string): TcpSettings {
  const number = (name: string): number => settings.number(name);
  const flag = (name: string): boolean => settings.flag(name);
  const headerBytes = number("tcpip_base_hdr_size_") + (flag("timestamps_") ? number("ts_option_size_") : 0);
  return {
    protocol: "tcp",
    variant: "tahoe",
    congestionControl: "reno",
    parameters: {},
    options: readOptions(TCP_OPTIONS, settings, subclass),
    payloadBytes: Math.max(0, number("packetSize_")),
    headerBytes: flag("useHeaders_") ? Math.max(0, headerBytes) : 0,
    synBytes: Math.max(0, number("tcpip_base_hdr_size_")),
    windowLimitPackets: Math.max(0, number("window_")),
    maxCwndPackets: number("maxcwnd_"),
    initialWindowPackets: initialWindowPackets(settings, number("packetSize_")),
    fallbackWindowPackets: number("windowInitOption_") === 2 ? number("windowInit_") : undefined,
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
  };
}

/** The rows whose variable does not have its default. */
export function changedAmong(rows: Rows, settings: Settings): string[] {
  const usual = ({ kind, initial = 0 }: Rows[string]): number => READERS[kind](String(initial));
  return Object.keys(rows).filter((name) => settings.number(name) !== usual(rows[name]));
}
