import type { TcpSettings, TcpState } from "../../network/agents.js";

/** A sender that has sent nothing, as `$ns run` and `reset` leave it. */
export function initialTcpState(settings: TcpSettings): TcpState {
  const windowLimit = Math.trunc(settings.initialSsthreshPackets ?? settings.windowLimitPackets);
  // Vegas has no SYN, but treats its first packet as one.
  const probesFirst = settings.delaysGrowth && (settings.sendsSyn || settings.variant === "vegas");
  return {
    cwndPackets: probesFirst ? 1 : settings.initialWindowPackets,
    ssthreshPackets: settings.maxSsthreshPackets > 0 ? Math.min(windowLimit, settings.maxSsthreshPackets) : windowLimit,
    highestAck: -1,
    highestSent: -1,
    nextSequence: 0,
    sequenceLimit: 0,
    duplicateAcks: 0,
    roundTripSeconds: 0,
    smoothedRoundTripSeconds: settings.options.firstMeanSeconds,
    roundTripDeviationSeconds: settings.options.firstDeviationSeconds,
    backoff: 1,
    sentPackets: 0,
    sentPayloadBytes: 0,
    receivedAcks: 0,
    resentPackets: 0,
    resentPayloadBytes: 0,
    timeouts: 0,
    windowCuts: 0,
    ecnResponses: 0,
  };
}
