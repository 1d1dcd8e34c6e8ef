// The switches of ns-2's TCP that only packets follow, each with its variable. A switch that is on is 1.
import { bool, type DeclaredVariable, int, type Values } from "./declarations.js";

/** The third is the subclass that has the variable, if not all do. */
type Option = readonly [name: string, variable: DeclaredVariable, subclass?: string];

export const TCP_OPTIONS = {
  /** A cut starts from the window with its fraction, and leaves one. */
  cutsExactly: ["precisionReduce_", bool(true)],
  /** RFC 2988: the timeout's lower bound applies before the back-off, and not after. */
  boundsBeforeBackoff: ["rfc2988_", bool(true)],
  /** An ACK's sample counts for the timer that the same ACK sets. */
  samplesBeforeTimer: ["timerfix_", bool(true)],
  meanBits: ["T_SRTT_BITS", int(3)],
  deviationBits: ["T_RTTVAR_BITS", int(2)],
  deviationWeightBits: ["rttvar_exp_", int(2)],
  firstMeanSeconds: ["srtt_init_", int(0)],
  firstDeviationSeconds: ["rttvar_init_", int(12)],
  endsBackoffAtTimestamp: ["ts_resetRTO_", bool(false)],
  /** A timeout with nothing outstanding leaves the threshold and the back-off alone. */
  sparesIdle: ["restart_bugfix_", bool(true)],
  /** A lost SYN leaves a window of one, and the first packet of data may be resent fast. */
  mindsFirstLoss: ["bugfix_ss_", bool(1)],
  mostSyns: ["max_connects_", int(-1)],
  sendsAtOldAck: ["aggressive_maxburst_", bool(1)],
  /** Of a run of echoed marks, only the first keeps the window from growing. */
  growsAtEchoes: ["old_ecn_", bool(0)],
  flagsCutOnCopies: ["SetCWRonRetransmit_", bool(true)],
  growsOnlyWhenFull: ["control_increase_", int(0)],
  /** RFC 2861, by timeouts or else by counted round trips. */
  validatesWindow: ["QOption_", int(0)],
  validatesByRounds: ["EnblRTTCtr_", int(0)],
  /** F-RTO (RFC 4138), its use of SACK, and the window after a spurious timeout: as before, the threshold, or 1. */
  probesTimeouts: ["frto_enabled_", bool(0)],
  probesTimeoutsBySack: ["sfrto_enabled_", bool(0)],
  spuriousResponse: ["spurious_response_", bool(1)],
  /** Duplicate ACKs inflate Reno's window only during its recovery. */
  inflatesOnlyInRecovery: ["exitFastRetrans_", bool(true)],
  /** RFC 3782's ways to tell a new loss from the echo of a timeout. */
  isLessCareful: ["lessCareful_", bool(false)],
  judgesByAckStep: ["bugFix_ack_", bool(false)],
  judgesByTimestamp: ["bugFix_ts_", bool(false)],
  /** Hoe (1996): a first threshold from the spacing of ACKs, and a new packet for every two duplicates. */
  followsHoe: ["newreno_changes_", int(0), "Newreno"],
  endsRecoveryAtFlight: ["exit_recovery_fix_", int(0), "Newreno"],
  deflatesPartly: ["partial_window_deflation_", int(1), "Newreno"],
  /** SACK waits for the window over this many duplicate ACKs, if that is more than usual. */
  duplicatesDivisor: ["numdupacksFrac_", int(-1)],
  pipeHasLimitedTransmit: ["LimTransmitFix_", bool(false)],
  pipeStartsAtWindow: ["oldCode_", bool(false)],
  resendsAtPartialAck: ["partial_ack_", bool(), "Sack1"],
  rampsDown: ["rampdown_", bool(false), "Fack"],
  quartersInSlowStart: ["ss-div4_", bool(false), "Fack"],
} as const satisfies Record<string, Option>;

export const SINK_OPTIONS = {
  /** The timestamp that is echoed is that of the oldest packet that the ACK newly covers, and not of the latest. */
  echoesOldest: ["ts_echo_bugfix_", bool(true)],
  echoesAsRfc1323: ["ts_echo_rfc1323_", bool(false)],
  acksGapFillerAtOnce: ["RFC2581_immediate_ack_", bool(true)],
  acksSynAtOnce: ["SYN_immediate_ack_", bool(true)],
  /** RFC 5562: the answer to a SYN may be marked. */
  answersSynMarkably: ["ecn_syn_", bool(false)],
  /** RFC 2883. */
  reportsDuplicates: ["generateDSacks_", bool(false)],
} as const satisfies Record<string, Option>;

type OptionTable = Readonly<Record<string, Option>>;
type Options<Table> = { readonly [Field in keyof Table]: number };
export type TcpOptions = Options<typeof TCP_OPTIONS>;
export type SinkOptions = Options<typeof SINK_OPTIONS>;

export function optionVariables(table: OptionTable, subclass?: string): Record<string, DeclaredVariable> {
  return Object.fromEntries(
    Object.values(table).flatMap(([name, row, owner]) => (owner === subclass ? [[name, row]] : [])),
  );
}

/** Without `values`, the defaults. */
export function readOptions<Table extends OptionTable>(
  table: Table,
  values?: Values,
  subclass?: string,
): Options<Table> {
  const entries = Object.entries(table).map(([field, [name, { initial }, owner = subclass]]) => [
    field,
    values && owner === subclass ? values.number(name) : Number(initial ?? 0),
  ]);
  return Object.fromEntries(entries) as Options<Table>;
}

/** The variables in which these options differ from the usual ones. */
export function changedVariables<Table extends OptionTable>(
  table: Table,
  options: Options<Table>,
  usual: Options<Table>,
): string[] {
  return Object.keys(table).flatMap((field) => (options[field] === usual[field] ? [] : [table[field][0]]));
}

export const DEFAULT_TCP_OPTIONS = readOptions(TCP_OPTIONS);
export const DEFAULT_SINK_OPTIONS = readOptions(SINK_OPTIONS);
