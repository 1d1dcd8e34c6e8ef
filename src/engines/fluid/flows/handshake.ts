import type { TcpEnds } from "../../../models/tcp/ends.js";
import { addLosses, addPassing } from "../classes/link-counters.js";
import type { RoutePair } from "../classes/route-pair.js";
import type { Station } from "../kernel/parts.js";
import type { FluidParts } from "./followed-flow.js";

/** What becomes of a SYN and its answer. They are too small to load a queue, so they are counted and not carried. */
export interface HandshakeOutcome {
  readonly roundTripSeconds: number;
  readonly lostAt: Station | undefined;
}

export function sendSyn(
  pair: RoutePair,
  sentSeconds: number,
  { links, losses, solution }: FluidParts,
): HandshakeOutcome {
  const { kind, dataLinks, ackLinks, dataStations, ackStations } = pair;
  let seconds = sentSeconds;
  for (const isSyn of [true, false]) {
    const packetBytes = isSyn ? (kind.ends as TcpEnds).sender.synBytes : kind.ackBytes;
    const lostAt = (isSyn ? dataStations : ackStations).find((station) => {
      seconds = solution.leaveSeconds(station, seconds);
      return losses.losesHandshake(station, packetBytes, sentSeconds);
    });
    for (const link of isSyn ? dataLinks : ackLinks) {
      if (!link.isUp) break;
      const { past } = links.of(link);
      addPassing(past, 1, packetBytes);
      if (link !== lostAt?.link) continue;
      addLosses(past, lostAt, 1, packetBytes);
      break;
    }
    if (lostAt) return { roundTripSeconds: Infinity, lostAt };
  }
  return { roundTripSeconds: seconds - sentSeconds + pair.handshakeSeconds, lostAt: undefined };
}
