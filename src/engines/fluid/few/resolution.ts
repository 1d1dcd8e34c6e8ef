import { fluidLawOf } from "../../../models/queues/index.js";
import type { Link } from "../../../network/topology.js";
import { secondsPerByteOf } from "./server.js";

const FINEST_ROUND_TRIP_SHARE = 1 / 400;
const COARSEST_ROUND_TRIP_SHARE = 1 / 50;
/** A path that holds more packets than this is smoothed more, in proportion. */
const FINELY_FOLLOWED_PACKETS = 50;
const MOST_BUFFER_SHARE = 0.03;
const LONGEST_ROUND_TRIP_SECONDS = 10;

/**
 * The time scale below which a flow's curves are smoothed, at the default tolerance. The phase of a burst matters
 * where a window is a few packets, or the buffer is small.
 */
export function resolutionOf(roundTripSeconds: number, narrowest: Link | undefined, packetBytes: number): number {
  const seconds = Math.min(roundTripSeconds, LONGEST_ROUND_TRIP_SECONDS);
  const finestSeconds = FINEST_ROUND_TRIP_SHARE * seconds;
  if (!narrowest || !(packetBytes > 0)) return finestSeconds;
  const secondsPerByte = secondsPerByteOf(narrowest);
  const pathPackets = seconds / (packetBytes * secondsPerByte);
  if (pathPackets <= FINELY_FOLLOWED_PACKETS) return finestSeconds;
  const bufferSeconds = fluidLawOf(narrowest).capacityBytes(packetBytes) * secondsPerByte;
  const coarseSeconds = Math.min(
    (finestSeconds * pathPackets) / FINELY_FOLLOWED_PACKETS,
    COARSEST_ROUND_TRIP_SHARE * seconds,
    MOST_BUFFER_SHARE * bufferSeconds,
  );
  return Math.max(finestSeconds, coarseSeconds);
}
