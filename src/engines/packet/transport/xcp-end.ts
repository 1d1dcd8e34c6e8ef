import type { TcpSender } from "../../../network/agents.js";
import type { XcpFields } from "../../../network/queue-xcp.js";

/** A sender asks for more than any router will give. */
const GREEDY_BYTES_PER_SECOND = 1e24;
/** The smoothed round trip is kept in 256ths of a tick. */
const PARTS_PER_TICK = 256;

/** What an XCP sender adds to its TCP: it fills the congestion header, and reads the feedback that comes back. */
export class XcpEnd {
  private roundTripParts = 0;

  constructor(private readonly agent: TcpSender) {}

  private get roundTripSeconds(): number {
    return (this.roundTripParts * this.agent.settings.tickSeconds) / PARTS_PER_TICK;
  }

  measure(nowSeconds: number, echoSeconds: number): void {
    const { tickSeconds } = this.agent.settings;
    const sentSeconds = nowSeconds - (nowSeconds - echoSeconds);
    const parts = PARTS_PER_TICK * (Math.trunc(nowSeconds / tickSeconds) - Math.trunc(sentSeconds / tickSeconds));
    this.roundTripParts += this.roundTripParts === 0 ? parts : parts / 8 - Math.round(this.roundTripParts / 8);
  }

  fieldsFor(windowPackets: number, packetBytes: number, isAck = false, returnedBytesPerSecond = 0): XcpFields {
    const { roundTripSeconds } = this;
    const isMeasured = roundTripSeconds > 0;
    this.agent.listener?.logged?.("throughput", isMeasured ? (windowPackets * packetBytes) / roundTripSeconds : 0);
    return {
      isAck,
      roundTripSeconds,
      secondsPerPacket: roundTripSeconds / windowPackets,
      deltaBytesPerSecond: isMeasured ? GREEDY_BYTES_PER_SECOND : 0,
      returnedBytesPerSecond,
      controllingRouter: 0,
    };
  }

  /** The change of the window that these fields bring back. */
  grantedPackets({ returnedBytesPerSecond, controllingRouter }: XcpFields, packetBytes: number): number {
    this.agent.listener?.logged?.("reverse_feedback_", returnedBytesPerSecond);
    this.agent.listener?.logged?.("controlling_hop_", controllingRouter);
    return (returnedBytesPerSecond * this.roundTripSeconds) / packetBytes;
  }
}
