import { tfrcGapSeconds } from "../tfrc-equation.js";

/** ns-2's ceiling on the equation's rate. */
const MAX_BYTES_PER_SECOND = 25e6;
export const REPORT_TIMER_ROUND_TRIPS = 1.5;

export class TfrcData {
  constructor(
    readonly sequence: number,
    readonly roundTripSeconds: number,
    readonly timeoutSeconds: number,
    readonly payloadBytes: number,
    /** Counts the reports that the sender has had or given up on. */
    readonly round: number,
    readonly wantsReport: boolean,
    readonly bytesPerSecond = 0,
    /** The packets of the TCP that it is to be fair to. */
    readonly fairPacketBytes = payloadBytes,
  ) {}
}

export class TfrcReport {
  constructor(
    readonly highestSequence: number,
    /** When the latest packet left, plus the time that the receiver has held it. */
    readonly echoSeconds: number,
    readonly lossEventRatio: number,
    readonly receivedPacketsPerSecond: number,
    readonly hasLosses: boolean,
  ) {}
}

type SenderEstimates = Pick<TfrcData, "roundTripSeconds" | "timeoutSeconds" | "fairPacketBytes">;

export function equationBytesPerSecond(lossEventRatio: number, path: SenderEstimates, packetsPerAck = 1): number {
  const gapSeconds = tfrcGapSeconds(lossEventRatio, path.roundTripSeconds, path.timeoutSeconds, packetsPerAck);
  return Math.min(MAX_BYTES_PER_SECOND, path.fairPacketBytes / gapSeconds);
}
