import type { ConnectionChange, TcpState } from "../../network/agents.js";
import { Timer } from "../../network/clock.js";
import type { FullSackSettings } from "../../network/full-tcp-settings.js";
import type { TcpSettings } from "../../network/tcp-settings.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText } from "../../tcl/values/value.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { readInt } from "../tables/units.js";
import { bool, int, time } from "../tables/variables.js";
import { Padding } from "./padding.js";
import { countOf, tcpKind } from "./tcp.js";
import { TCP_COUNTERS, TCP_STATE } from "./tcp-state.js";
import { changedAmong, initialWindowPackets, positive } from "./tcp-variables.js";
import { LISTENING, TwoWayObject } from "./two-way.js";
import type { StateVariable } from "./variable-trace.js";

/** A position in segments as the number of a byte. The SYN is byte `iss_`. */
function inBytes(
  field: "highestAck" | "highestSent" | "nextSequence" | "sequenceLimit",
  offset: number,
  shift = 0,
): StateVariable {
  return {
    read(state, { payloadBytes, full }) {
      const segments = state[field] + offset;
      const bytes = segments < 0 ? Math.floor(state[field]) : Math.round(1 + segments * payloadBytes) + shift;
      return bytes < 0 ? bytes : bytes + (full?.initialSequence ?? 0);
    },
  };
}

const BYTE_STATE = {
  ...TCP_STATE,
  ack_: inBytes("highestAck", 0),
  maxseq_: inBytes("highestSent", 0),
  t_seqno_: inBytes("nextSequence", -1),
  seqno_: inBytes("sequenceLimit", -1, -1),
};

const PACKET_ONLY = {
  data_on_syn_: bool(false),
  dupack_reset_: bool(false),
  dupseg_fix_: bool(true),
  ecn_syn_: bool(false),
  ecn_syn_wait_: int(0),
  iss_: int(0),
  nopredict_: bool(false),
  open_cwnd_on_pack_: bool(true),
  pipectrl_: bool(false),
  reno_fastrecov_: bool(true),
  spa_thresh_: int(0),
};

const SACK_PACKET_ONLY = {
  clear_on_timeout_: bool(true),
  sack_block_size_: int(8),
  sack_option_size_: int(2),
  sack_rtx_bthresh_: int(1),
  sack_rtx_cthresh_: int(1),
  sack_rtx_threshmode_: int(1),
};

const NEWRENO_PACKET_ONLY = { recov_maxburst_: int(2) };

/** A variant turns some variables off in each new agent, whatever its class says. */
const VARIANTS = {
  reno: { variables: {}, turnedOff: {} },
  tahoe: { variables: {}, turnedOff: { reno_fastrecov_: bool(false) } },
  newreno: { variables: NEWRENO_PACKET_ONLY, turnedOff: { open_cwnd_on_pack_: bool(false) } },
  sack: { variables: SACK_PACKET_ONLY, turnedOff: { reno_fastrecov_: bool(false), open_cwnd_on_pack_: bool(false) } },
};
type Variant = keyof typeof VARIANTS;

function sackSettings(settings: Settings): FullSackSettings {
  const mode = settings.number("sack_rtx_threshmode_");
  const least = (name: string, modes: number[]): number =>
    modes.includes(mode) ? Math.max(1, settings.number(name)) : Infinity;
  return {
    optionBytes: settings.number("sack_option_size_"),
    blockBytes: settings.number("sack_block_size_"),
    forgetsAtTimeout: settings.flag("clear_on_timeout_"),
    leastBlocksAbove: mode === 0 ? 0 : least("sack_rtx_cthresh_", [1, 3, 4]),
    leastBytesAbove: least("sack_rtx_bthresh_", [2, 3, 4]),
    needsBoth: mode === 4,
  };
}

const USES_XCP = "uses XCP";
const MARKED_SYN_ACK = ["halve", "wait", "resend"] as const;

function fullSettings(settings: Settings, variant: Variant): Partial<TcpSettings> {
  const headerBytes =
    settings.number("tcpip_base_hdr_size_") + (settings.flag("timestamps_") ? settings.number("ts_option_size_") : 0);
  const payloadBytes = settings.flag("segsize_")
    ? positive(settings, "segsize_")
    : Math.max(1, settings.number("packetSize_") - headerBytes);
  const { variables, turnedOff } = VARIANTS[variant];
  const segmentsPerAck = Math.max(1, settings.number("segsperack_"));
  const ackTickSeconds = settings.number("interval_");
  return {
    protocol: "full",
    variant,
    payloadBytes,
    headerBytes,
    synBytes: headerBytes,
    sendsSyn: true,
    initialWindowPackets: initialWindowPackets(settings, payloadBytes + headerBytes),
    dupAckThreshold: settings.number("tcprexmtthresh_"),
    usesLimitedTransmit: false,
    isListening: settings.flag(LISTENING),
    receiving: {
      protocol: "tcp",
      ackBytes: headerBytes,
      sendsSack: variant === "sack",
      maxSackBlocks: settings.number("max_sack_blocks_"),
      ackDelaySeconds: segmentsPerAck > 1 ? ackTickSeconds : 0,
    },
    full: {
      usesXcp: settings.flag(USES_XCP),
      initialSequence: settings.number("iss_"),
      sendsDataOnSyn: settings.flag("data_on_syn_"),
      segmentsPerAck,
      quickAckBytes: settings.number("spa_thresh_"),
      ackTickSeconds,
      usesNagle: !settings.flag("nodelay_"),
      staysHalfOpen: settings.flag("halfclose_"),
      closesWhenEmpty: settings.flag("close_on_empty_"),
      signalsWhenEmpty: settings.flag("signal_on_empty_"),
      predictsHeaders: !settings.flag("nopredict_"),
      overshootsWindow: settings.flag("pipectrl_") && variant !== "sack",
      inflatesWindow: settings.flag("reno_fastrecov_"),
      growsOnPartialAck: settings.flag("open_cwnd_on_pack_"),
      countsRepeatsAsDuplicates: !settings.flag("dupseg_fix_"),
      dataEndsDuplicates: settings.flag("dupack_reset_"),
      recoveryBurstPackets: settings.number("recov_maxburst_"),
      markedSynAck: settings.flag("ecn_syn_") ? MARKED_SYN_ACK[settings.number("ecn_syn_wait_")] : undefined,
      refusesMarkedSynAck: settings.number("ecn_syn_wait_") === 2,
      sack: variant === "sack" ? sackSettings(settings) : undefined,
      packetOnlyVariables: changedAmong({ ...PACKET_ONLY, ...variables, ...turnedOff }, settings),
    },
  };
}

class FullTcpObject extends TwoWayObject {
  /** Real packets close a connection themselves. For a fluid, it closes a round trip after its last ACK. */
  private isClosingFluid = false;
  /** Undefined once it is known to have real packets. */
  private padding: Padding | undefined = new Padding();

  override get state(): Readonly<TcpState> {
    return this.padding?.removeFrom(super.state) ?? super.state;
  }

  connectionChanged(change: ConnectionChange): void {
    this.padding = undefined;
    if (change === "reset") for (const name of RESET_TO_ZERO) this.setVariable(name, 0);
    else if (change === "drained") this.signalEmpty();
    else if (change === "closing") this.isClosingFluid = false;
    else if (change === "closed") super.done();
  }

  override prepare(): void {
    super.prepare();
    this.setVariable("close_on_empty_", 0);
  }

  override reset(): void {
    this.padding &&= new Padding();
    this.isClosingFluid = false;
    super.reset();
    this.setVariable("close_on_empty_", 0);
  }

  /** The fluid's word that all data is acknowledged. */
  override done(): void {
    this.acknowledged?.();
    if (this.settings.flag("signal_on_empty_")) this.signalEmpty();
    if (this.isClosingFluid) this.closeFluid();
    else if (this.settings.flag("close_on_empty_")) this.close();
  }

  override send(bytes: number): void {
    // As in ns-2, opening a connection cancels a wish to close it.
    if (this.state.highestSent < 0 && !this.settings.flag(LISTENING)) this.setVariable("close_on_empty_", 0);
    this.padding?.add(bytes / this.agent.settings.payloadBytes);
    super.send(bytes);
  }

  override close(): void {
    this.isClosingFluid = true;
    super.close();
    const { highestAck, highestSent } = this.state;
    if (this.isClosingFluid && highestAck >= highestSent) this.closeFluid();
  }

  private signalEmpty(): void {
    this.setVariable("signal_on_empty_", 0);
    this.call("done_data");
  }

  private closeFluid(): void {
    this.isClosingFluid = false;
    const { clock } = this.context;
    const { roundTripSeconds } = this.state;
    const { peer } = this;
    clock.scheduleIn(new Timer(() => super.done()), roundTripSeconds);
    if (roundTripSeconds > 0) clock.scheduleIn(new Timer(() => void peer?.call("done")), 1.5 * roundTripSeconds);
  }
}

const RESET_TO_ZERO = ["close_on_empty_", ...Object.keys(TCP_COUNTERS)];

function fullMaker(variant: Variant): (birth: Birth) => FullTcpObject {
  const turnedOff = Object.keys(VARIANTS[variant].turnedOff);
  const kind = { ...tcpKind((settings) => fullSettings(settings, variant), 2), traced: BYTE_STATE };
  return (birth) =>
    new FullTcpObject({ ...birth, settings: turnedOff.reduce((all, name) => all.with(name, 0), birth.settings) }, kind);
}

const newrenoMaker = fullMaker("newreno");
const FULL_TCP = "Agent/TCP/FullTcp";
const VARIABLE_OF_FLAG: Readonly<Record<string, string | undefined>> = {
  MSG_EOF: "close_on_empty_",
  DAT_EOF: "signal_on_empty_",
};

export const FULL_TCP_CLASSES = [
  nsClass<FullTcpObject>({
    name: FULL_TCP,
    superclass: "Agent/TCP",
    create: fullMaker("reno"),
    variables: {
      segsize_: int(536),
      segsperack_: int(1),
      interval_: time("0.1"),
      tcprexmtthresh_: int(3),
      nodelay_: bool(false),
      halfclose_: bool(false),
      close_on_empty_: bool(false),
      signal_on_empty_: bool(false),
      ...PACKET_ONLY,
    },
    defaults: { debug_: false, ts_option_size_: 10 },
    methods: {
      listen: (tcp) => tcp.listen(),
      "advance-bytes": (tcp, args) => tcp.send(Math.max(0, countOf(args, "advance-bytes bytes"))),
      sendmsg(tcp, args) {
        checkArgs(args, 1, 2, "sendmsg bytes ?flags?");
        const variable = VARIABLE_OF_FLAG[toText(args[1] ?? "")];
        if (variable !== undefined) tcp.setVariable(variable, 1);
        tcp.send(readInt(args[0]));
      },
      done_data() {},
    },
  }),
  nsClass<FullTcpObject>({ name: `${FULL_TCP}/Tahoe`, superclass: FULL_TCP, create: fullMaker("tahoe") }),
  nsClass<FullTcpObject>({
    name: `${FULL_TCP}/Newreno`,
    superclass: FULL_TCP,
    create: newrenoMaker,
    variables: NEWRENO_PACKET_ONLY,
  }),
  nsClass<FullTcpObject>({
    name: `${FULL_TCP}/Newreno/XCP`,
    superclass: `${FULL_TCP}/Newreno`,
    create: (birth) => newrenoMaker({ ...birth, settings: birth.settings.with(USES_XCP, 1) }),
    defaults: { timestamps_: true },
  }),
  nsClass<FullTcpObject>({
    name: `${FULL_TCP}/Sack`,
    superclass: FULL_TCP,
    create: fullMaker("sack"),
    variables: { max_sack_blocks_: int(3), ...SACK_PACKET_ONLY },
  }),
];
