/**
 * The reports that TFRC sinks send while these packets arrive and are lost, over this many round trips in all. A sink
 * reports at the first packet after a round trip, which is half a gap late on average, and at a loss.
 */
export function tfrcReports(arrivedPackets: number, lostPackets: number, roundTrips: number): number {
  if (!(arrivedPackets > 0)) return 0;
  return Math.min(arrivedPackets, arrivedPackets / (arrivedPackets / roundTrips + 0.5) + lostPackets / 2);
}
