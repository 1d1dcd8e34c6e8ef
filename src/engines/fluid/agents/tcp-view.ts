import { initialTcpState } from "../../../models/tcp/index.js";
import type { TcpSettings, TcpState } from "../../../network/agents.js";
import { wholePackets } from "../flow.js";
import type { FlowProgress } from "../method.js";

/** A steady round trip's deviation is kept up only by the timer's ticks and the queue's swing. */
const DEVIATION_SHARE = 1 / 8;

/** The sequence number of the first packet of data. */
export function firstDataSequence(settings: TcpSettings): number {
  return settings.sendsSyn ? 1 : 0;
}

/** A fluid flow's progress as the variables that a script reads. */
export function tcpStateOf(settings: TcpSettings, progress: Readonly<FlowProgress>, packetsPerAck: number): TcpState {
  const state = initialTcpState(settings);
  const first = firstDataSequence(settings);
  const [sent, acked] = [wholePackets(progress.sentPackets), wholePackets(progress.ackedPackets)];
  const resent = Math.round(progress.resentPackets);
  state.cwndPackets = progress.cwndPackets;
  state.ssthreshPackets = Math.trunc(progress.ssthreshPackets);
  if (progress.synsSent + sent > 0) state.highestSent = first - 1 + wholePackets(progress.highestSentPackets);
  state.nextSequence = state.highestSent + 1;
  state.sentPackets = sent + progress.synsSent;
  state.sentPayloadBytes = sent * settings.payloadBytes;
  state.resentPackets = resent + Math.max(0, progress.synsSent - 1);
  state.resentPayloadBytes = resent * settings.payloadBytes;
  state.timeouts = Math.round(progress.timeouts);
  state.windowCuts = Math.round(progress.windowCuts);
  state.ecnResponses = Math.round(progress.ecnResponses);
  if (!progress.isConnected) return state;
  state.highestAck = first - 1 + acked;
  state.receivedAcks = first + Math.ceil(acked / packetsPerAck);
  if (progress.roundTripSeconds > 0) {
    state.roundTripSeconds = state.smoothedRoundTripSeconds = progress.roundTripSeconds;
    state.roundTripDeviationSeconds = DEVIATION_SHARE * progress.roundTripSeconds;
  }
  return state;
}

/** The progress of a flow that was real packets until now. */
export function progressOf(settings: TcpSettings, state: Readonly<TcpState>, deliveredPackets: number): FlowProgress {
  const first = firstDataSequence(settings);
  const synsSent = Math.min(first, state.sentPackets);
  const ackedPackets = Math.max(0, state.highestAck + 1 - first);
  const highestSentPackets = Math.max(0, state.highestSent + 1 - first);
  const resentPackets = Math.max(0, state.sentPackets - synsSent - highestSentPackets);
  const delivered = Math.min(Math.max(ackedPackets, deliveredPackets), highestSentPackets);
  return {
    sentPackets: highestSentPackets + resentPackets,
    resentPackets,
    highestSentPackets,
    lostPackets: resentPackets,
    receivedPackets: delivered,
    deliveredPackets: delivered,
    ackedPackets,
    delaySumSeconds: 0,
    synsSent,
    isConnected: state.highestAck >= 0,
    cwndPackets: state.cwndPackets,
    ssthreshPackets: state.ssthreshPackets,
    roundTripSeconds: state.smoothedRoundTripSeconds,
    timeouts: state.timeouts,
    windowCuts: state.windowCuts,
    ecnResponses: state.ecnResponses,
  };
}
