import type { Rfc793Settings } from "../../network/tcp-settings.js";
import { optionVariables, TCP_OPTIONS } from "../../network/tcp-options.js";
import type { TcpSettings } from "../../network/agents.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { readInt } from "../tables/units.js";
import { bool, int, live, real } from "../tables/variables.js";
import { traceOf } from "../tracing/trace-objects.js";
import { type SenderKind, SenderObject } from "./sender.js";
import { TCP_COUNTERS, TCP_STATE, tcpStateVariables } from "./tcp-state.js";
import { tahoeSettings, TCP_VARIABLES } from "./tcp-variables.js";

type Differences = (settings: Settings) => Partial<TcpSettings>;

/** A TCP whose settings differ from Tahoe's by these. `subclass` names it if it has options of its own. */
export function tcpKind(differences: Differences, drawsAtBirth = 1, subclass?: string): SenderKind {
  return {
    translate: (settings) => ({ ...tahoeSettings(settings, subclass), ...differences(settings) }),
    drawsAtBirth,
    traced: TCP_STATE,
    choosesControl: true,
  };
}

export function senderMaker(kind: SenderKind): (birth: Birth) => SenderObject {
  return (birth) => new SenderObject(birth, kind);
}

export function countOf(args: Value[], usage: string): number {
  checkArgs(args, 1, 1, usage);
  return readInt(args[0]);
}

function traceVariable(sender: SenderObject, args: Value[]): void {
  checkArgs(args, 1, 2, "trace variable");
  const name = toText(args[0]);
  const output = args.length > 1 ? traceOf(sender.context, args[1]).output : undefined;
  if (output) sender.traceInto(output);
  if (sender.traceVariable(name)) return;
  const known = Object.keys(sender.kind.traced).join(" ");
  sender.context.warn(`"${name}" cannot be traced on ${sender.className}; these can: ${known}`);
}

/** What every class of sender offers. */
export const SENDER_METHODS = {
  advance: (sender: SenderObject, args: Value[]) => sender.advance(countOf(args, "advance packets")),
  advanceby: (sender: SenderObject, args: Value[]) => sender.advance(countOf(args, "advanceby packets"), true),
  trace: traceVariable,
  tracevar: traceVariable,
};

function rfc793Settings(settings: Settings): Rfc793Settings {
  const slowStart = settings.flag("add793slowstart_") ? "standard" : "none";
  const gentle = settings.flag("add793additiveinc_") ? "additive" : slowStart;
  return {
    growth: settings.flag("add793exponinc_") ? "exponential" : gentle,
    backsOff: settings.flag("add793expbackoff_"),
    usesDeviation: settings.flag("add793jacobsonrtt_"),
    timesResentPackets: !settings.flag("add793karnrtt_"),
  };
}

/** The timeout in ticks, before bounds and back-off. */
function rfc793TimeoutTicks({ state, agent: { settings } }: SenderObject): number {
  const { tickSeconds, initialRtoSeconds, rfc793 } = settings;
  if (state.roundTripSeconds === 0) return initialRtoSeconds / tickSeconds;
  const meanEighths = TCP_STATE.srtt_.read(state, settings);
  return rfc793?.usesDeviation ? (meanEighths >> 3) + TCP_STATE.rttvar_.read(state, settings) : meanEighths >> 2;
}

export const TCP_CLASSES = [
  nsClass<SenderObject>({
    name: "Agent/TCP",
    superclass: "Agent",
    create: senderMaker(tcpKind((settings) => ({ usesFastRetransmit: !settings.flag("noFastRetrans_") }))),
    variables: { ...TCP_VARIABLES, ...tcpStateVariables() },
    defaults: { CoarseTimer_: 0, partial_ack_: false, updated_rttvar_: true },
    methods: {
      ...SENDER_METHODS,
      done() {},
      reset(sender) {
        sender.reset();
        for (const name of Object.keys(TCP_COUNTERS)) sender.setVariable(name, 0);
      },
    },
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/Reno",
    superclass: "Agent/TCP",
    create: senderMaker(tcpKind(() => ({ variant: "reno" }))),
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/Newreno",
    superclass: "Agent/TCP",
    create: senderMaker(tcpKind(() => ({ variant: "newreno" }), 1, "Newreno")),
    variables: { newreno_changes1_: int(1), ...optionVariables(TCP_OPTIONS, "Newreno") },
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/Sack1",
    superclass: "Agent/TCP",
    create: senderMaker(tcpKind(() => ({ variant: "sack" }), 1, "Sack1")),
    variables: optionVariables(TCP_OPTIONS, "Sack1"),
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/Fack",
    superclass: "Agent/TCP",
    create: senderMaker(tcpKind(() => ({ protocol: "fack", variant: "sack", usesLimitedTransmit: false }), 1, "Fack")),
    variables: optionVariables(TCP_OPTIONS, "Fack"),
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/Reno/XCP",
    superclass: "Agent/TCP/Reno",
    create: senderMaker(tcpKind(() => ({ protocol: "xcp", variant: "reno" }))),
    defaults: { timestamps_: true },
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/Vegas",
    superclass: "Agent/TCP",
    create: senderMaker(
      tcpKind(
        (settings) => ({
          delaysGrowth: settings.flag("syn_") && settings.flag("delay_growth_"),
          variant: "vegas",
          sendsSyn: false,
          headerBytes: 0,
          usesEcn: false,
        }),
        2,
      ),
    ),
    variables: {
      v_rtt_: live<SenderObject>(real(0), ({ state }) => state.roundTripSeconds),
    },
  }),
  nsClass<SenderObject>({
    name: "Agent/TCP/RFC793edu",
    superclass: "Agent/TCP",
    create: senderMaker(
      tcpKind(
        (settings) => ({
          protocol: "rfc793",
          rfc793: rfc793Settings(settings),
          headerBytes: 0,
          usesFastRetransmit: settings.flag("add793fastrtx_"),
          usesLimitedTransmit: false,
        }),
        2,
      ),
    ),
    variables: {
      add793additiveinc_: bool(false),
      add793expbackoff_: bool(true),
      add793exponinc_: bool(false),
      add793fastrtx_: bool(false),
      add793jacobsonrtt_: bool(false),
      add793karnrtt_: bool(true),
      add793slowstart_: bool(false),
      rto_: live(real(60), rfc793TimeoutTicks),
    },
    defaults: { syn_: true },
  }),
];
