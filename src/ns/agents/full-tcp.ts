import type { TcpState } from "../../network/agents.js";
import { Timer } from "../../network/clock.js";
import type { TcpSettings, TcpVariant } from "../../network/tcp-settings.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText } from "../../tcl/values/value.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { readInt } from "../tables/units.js";
import { bool, int, time } from "../tables/variables.js";
import { Padding } from "./padding.js";
import { countOf, tcpKind } from "./tcp.js";
import { TCP_STATE } from "./tcp-state.js";
import { allUnmodelled, initialWindowPackets, positive } from "./tcp-variables.js";
import { LISTENING, TwoWayObject } from "./two-way.js";
import type { StateVariable } from "./variable-trace.js";

/** A position in segments as the number of a byte. The SYN is byte 0. */
function inBytes(
  field: "highestAck" | "highestSent" | "nextSequence" | "sequenceLimit",
  offset: number,
  shift = 0,
): StateVariable {
  return {
    read: (state, { payloadBytes }) =>
      state[field] + offset < 0
        ? Math.floor(state[field])
        : Math.round(1 + (state[field] + offset) * payloadBytes) + shift,
  };
}

const BYTE_STATE = {
  ...TCP_STATE,
  ack_: inBytes("highestAck", 0),
  maxseq_: inBytes("highestSent", 0),
  t_seqno_: inBytes("nextSequence", -1),
  seqno_: inBytes("sequenceLimit", -1, -1),
};

function fullSettings(settings: Settings, variant: TcpVariant): Partial<TcpSettings> {
  const payloadBytes = positive(settings, "segsize_");
  const headerBytes =
    settings.number("tcpip_base_hdr_size_") + (settings.flag("timestamps_") ? settings.number("ts_option_size_") : 0);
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
      segmentsPerAck,
      ackTickSeconds,
      usesNagle: !settings.flag("nodelay_"),
      staysHalfOpen: settings.flag("halfclose_"),
    },
  };
}

class FullTcpObject extends TwoWayObject {
  /** Real packets tell when a connection has closed. For a fluid, it closes a round trip after its last ACK. */
  private isToldOfClose = false;
  private isClosing = false;
  private padding = new Padding();

  override get state(): Readonly<TcpState> {
    return this.isToldOfClose ? super.state : this.padding.removeFrom(super.state);
  }

  override reset(): void {
    this.padding = new Padding();
    this.isClosing = false;
    super.reset();
  }

  connectionChanged(change: "opening" | "closed"): void {
    this.isToldOfClose = true;
    if (change === "closed") super.done();
  }

  /** The engine's word that all data is acknowledged. */
  override done(): void {
    this.acknowledged?.();
    if (this.settings.flag("signal_on_empty_")) {
      this.setVariable("signal_on_empty_", 0);
      this.call("done_data");
    }
    if (this.isClosing) this.closeFluid();
    else if (this.settings.flag("close_on_empty_")) this.close();
  }

  override send(bytes: number): void {
    // As in ns-2, opening a connection cancels a wish to close it.
    if (this.state.highestSent < 0 && !this.settings.flag(LISTENING)) this.setVariable("close_on_empty_", 0);
    this.padding.add(bytes / this.agent.settings.payloadBytes);
    super.send(bytes);
  }

  override close(): void {
    this.isClosing = true;
    super.close();
    const { highestAck, highestSent } = this.state;
    if (highestAck >= highestSent) this.closeFluid();
  }

  private closeFluid(): void {
    if (this.isToldOfClose || !this.isClosing) return;
    this.isClosing = false;
    const { clock } = this.context;
    const { roundTripSeconds } = this.state;
    const { peer } = this;
    clock.scheduleIn(new Timer(() => super.done()), roundTripSeconds);
    if (roundTripSeconds > 0) clock.scheduleIn(new Timer(() => void peer?.call("done")), 1.5 * roundTripSeconds);
  }
}

function fullMaker(variant: TcpVariant): (birth: Birth) => FullTcpObject {
  const kind = { ...tcpKind((settings) => fullSettings(settings, variant), 2), traced: BYTE_STATE };
  return (birth) => new FullTcpObject(birth, kind);
}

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
      ...allUnmodelled({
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
      }),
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
    create: fullMaker("newreno"),
    variables: allUnmodelled({ recov_maxburst_: int(2) }),
  }),
  nsClass<FullTcpObject>({
    name: `${FULL_TCP}/Sack`,
    superclass: FULL_TCP,
    create: fullMaker("sack"),
    variables: {
      max_sack_blocks_: int(3),
      ...allUnmodelled({
        clear_on_timeout_: bool(true),
        sack_block_size_: int(8),
        sack_option_size_: int(2),
        sack_rtx_bthresh_: int(1),
        sack_rtx_cthresh_: int(1),
        sack_rtx_threshmode_: int(1),
      }),
    },
  }),
];
