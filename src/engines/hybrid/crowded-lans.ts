import type { Agent } from "../../network/agents.js";
import { ETHERNET_HEADER_BYTES, INTERFRAME_GAP_BYTES, type Lan, SHORTEST_FRAME_BYTES } from "../../network/lan.js";
import type { RoundTripPath } from "./packet-choice.js";

/** From this load up, stations collide often. */
const CROWDED_LOAD = 0.5;
/** With more senders than this, captures average out well enough for one shared queue. */
const MOST_SENDERS = 64;
/** What a data packet's frame and its ACK add on the medium. */
const FRAMING_BYTES = ETHERNET_HEADER_BYTES + SHORTEST_FRAME_BYTES + 2 * INTERFRAME_GAP_BYTES;

/** The most that a sender could put on a LAN: what its window and the other links allow. */
function peakBitsPerSecond(sender: Agent, { dataLinks, delaySeconds }: RoundTripPath): number {
  const narrowest = Math.min(...dataLinks.filter((link) => !link.lan).map((link) => link.bitsPerSecond));
  if (sender.kind !== "tcp") return narrowest;
  const { payloadBytes, headerBytes, windowLimitPackets } = sender.settings;
  const packetBytes = payloadBytes + headerBytes;
  const packetsPerSecond = Math.min(narrowest / (8 * packetBytes), windowLimitPackets / delaySeconds);
  return 8 * (packetBytes + FRAMING_BYTES) * packetsPerSecond;
}

/**
 * The CSMA/CD LANs that a few senders could fill. There the station that last sent keeps the medium while the others
 * back off, so delays and drops fall on one station at a time, which no shared queue shows. Those senders are packets.
 */
export class CrowdedLans {
  private readonly loads = new Map<Lan, { senders: Set<Agent>; bitsPerSecond: number }>();

  /** Told of each flow that is connected when the run starts. */
  plan(sender: Agent, path: RoundTripPath): void {
    for (const link of path.dataLinks) {
      if (link !== link.lan?.medium) continue;
      const load = this.loads.get(link.lan) ?? { senders: new Set<Agent>(), bitsPerSecond: 0 };
      load.senders.add(sender);
      load.bitsPerSecond += peakBitsPerSecond(sender, path);
      this.loads.set(link.lan, load);
    }
  }

  carry(sender: Agent): boolean {
    for (const [lan, { senders, bitsPerSecond }] of this.loads) {
      const isCrowded = senders.size <= MOST_SENDERS && bitsPerSecond >= CROWDED_LOAD * lan.bitsPerSecond;
      if (isCrowded && senders.has(sender)) return true;
    }
    return false;
  }
}
