import type { TcpState } from "../../network/agents.js";
import type { TcpOptions } from "../../network/tcp-options.js";
import { counter, int, live, real, traced, type Variable } from "../tables/variables.js";
import type { SenderObject } from "./sender.js";
import type { StateVariable, TracedVariables } from "./variable-trace.js";

/** A fluid's counts are not whole. */
export function whole(field: keyof TcpState): StateVariable {
  return { read: (state) => Math.floor(state[field]) };
}

/** ns-2 keeps these in fixed point, with so many bits for the parts of a clock tick. */
function inTicks(
  field: keyof TcpState,
  bitsOf: (options: TcpOptions) => number,
  shownTicks: (parts: number, bits: number) => number,
): StateVariable {
  return {
    read: (state, { tickSeconds, options }) => Math.round((state[field] * 2 ** bitsOf(options)) / tickSeconds),
    inTrace: (parts, { tickSeconds, options }) => shownTicks(parts, bitsOf(options)) * tickSeconds,
  };
}

export const TCP_COUNTERS = {
  ndatapack_: whole("sentPackets"),
  ndatabytes_: whole("sentPayloadBytes"),
  nackpack_: whole("receivedAcks"),
  nrexmit_: whole("timeouts"),
  nrexmitpack_: whole("resentPackets"),
  nrexmitbytes_: whole("resentPayloadBytes"),
  necnresponses_: whole("ecnResponses"),
  ncwndcuts_: whole("windowCuts"),
} satisfies TracedVariables;

export const TCP_STATE: TracedVariables = {
  cwnd_: { read: (state) => state.cwndPackets, inTrace: (packets) => packets },
  ssthresh_: whole("ssthreshPackets"),
  ack_: whole("highestAck"),
  maxseq_: whole("highestSent"),
  t_seqno_: whole("nextSequence"),
  seqno_: whole("sequenceLimit"),
  dupacks_: whole("duplicateAcks"),
  backoff_: whole("backoff"),
  rtt_: inTicks(
    "roundTripSeconds",
    () => 0,
    (ticks) => ticks,
  ),
  srtt_: inTicks(
    "smoothedRoundTripSeconds",
    ({ meanBits }) => meanBits,
    (parts, bits) => parts >> bits,
  ),
  rttvar_: inTicks(
    "roundTripDeviationSeconds",
    ({ deviationBits }) => deviationBits,
    (parts) => parts / 4,
  ),
  ...TCP_COUNTERS,
};

/** Reads a variable in the way of the sender's own class. */
export function stateReader(name: string): (sender: SenderObject) => number {
  return (sender) => sender.kind.traced[name].read(sender.state, sender.agent.settings);
}

/** Figures that ns-2 keeps and we do not. Reading one warns, and gives its default. */
export function notKept(rows: Readonly<Record<string, Variable>>): Record<string, Variable<SenderObject>> {
  const reader =
    (name: string) =>
    (sender: SenderObject): number => {
      sender.context.warn(`${name} is not kept up to date on ${sender.className}`);
      return Number(rows[name].initial);
    };
  return Object.fromEntries(Object.keys(rows).map((name) => [name, live(rows[name], reader(name))]));
}

/** The rows of `Agent/TCP` that the engine keeps. */
export function tcpStateVariables(): Record<string, Variable<SenderObject>> {
  const rows: Record<string, Variable<SenderObject>> = {};
  for (const name of Object.keys(TCP_STATE))
    rows[name] = (name in TCP_COUNTERS ? counter : live)(int(0), stateReader(name));
  const readLimit = stateReader("seqno_");
  return {
    ...rows,
    ...notKept({ awnd_: real(0), ncwndcuts1_: int(0) }),
    seqno_: live(int(0), (sender) => {
      const limit = readLimit(sender);
      return limit > sender.endlessShortfallPackets ? limit - sender.endlessShortfallPackets : limit;
    }),
    cwnd_: live(traced(0), stateReader("cwnd_"), (sender, packets) => sender.setWindow("cwndPackets", packets)),
    ssthresh_: live(int(0), stateReader("ssthresh_"), (sender, packets) =>
      sender.setWindow("ssthreshPackets", packets),
    ),
  };
}
