// A link's counters are read from the same state as the flows' totals, so the two cannot part.
import type { LinkCounters } from "../../../network/link-control.js";
import type { Link } from "../../../network/topology.js";
import { BYTE_SECONDS, MARKS, PACKET_SECONDS } from "../kernel/layout.js";
import type { Station } from "../kernel/parts.js";
import type { Solution } from "../kernel/solution.js";
import { type RouteGroup, Totals } from "./flow-class.js";

const totals = new Totals();

export function addCounters(counters: LinkCounters, more: Readonly<LinkCounters>, sign: 1 | -1): void {
  for (const name of Object.keys(more) as (keyof LinkCounters)[]) counters[name] += sign * more[name];
}

export function addPassing(counters: LinkCounters, packets: number, packetBytes: number): void {
  counters.arrivedPackets += packets;
  counters.arrivedBytes += packets * packetBytes;
  counters.departedPackets += packets;
  counters.departedBytes += packets * packetBytes;
}

/** Takes packets that have been counted as passing, and that were lost at this station of the link. */
export function addLosses(
  counters: LinkCounters,
  { place, errors }: Station,
  packets: number,
  packetBytes: number,
): void {
  const isReported = errors?.reportsDrops !== false;
  if (isReported) {
    counters.droppedPackets += packets;
    counters.droppedBytes += packets * packetBytes;
  }
  if (place === "after-wire") return;
  if (!isReported) return addPassing(counters, -packets, packetBytes);
  counters.departedPackets -= packets;
  counters.departedBytes -= packets * packetBytes;
}

/** What a station counts for all classes together. */
export function addStation(counters: LinkCounters, solution: Solution, { row }: Station, seconds: number): void {
  const { stationSums } = solution.layout;
  counters.waitingByteSeconds += solution.value(stationSums, BYTE_SECONDS, row, seconds);
  counters.waitingPacketSeconds += solution.value(stationSums, PACKET_SECONDS, row, seconds);
  counters.markedPackets += solution.value(stationSums, MARKS, row, seconds);
}

/**
 * Adds what a group has brought to a link. From its class's first station to its last, the class counts as a whole,
 * and that part is added only if `withClass`.
 */
export function addGroup(
  counters: LinkCounters,
  solution: Solution,
  { pair, flowClass, members, past }: RouteGroup,
  link: Link,
  seconds: number,
  withClass: boolean,
): void {
  const { visits, kind } = flowClass;
  for (const isData of [true, false]) {
    const links = isData ? pair.dataLinks : pair.ackLinks;
    const position = links.indexOf(link);
    if (position < 0) continue;
    const packetBytes = isData ? kind.packetBytes : kind.ackBytes;
    let next = -1;
    let last = -1;
    visits.forEach((visit, index) => {
      if (visit.isData !== isData) return;
      const place = visit.station.link ? links.indexOf(visit.station.link) : links.length;
      if (place >= position && next < 0) next = index;
      if (place <= position) last = index;
    });
    if (next < 0 || last < 0) {
      totals.set(past);
      const isBeforeAll = isData && last < 0;
      for (const member of members) {
        if (isBeforeAll) totals.sent += member.sentAt(seconds);
        else member.read(totals, seconds, false);
      }
      let packets = isBeforeAll ? totals.sent : totals.received;
      if (!isData) packets *= kind.acksPerPacket * (last < 0 ? 1 : returningShare(solution, flowClass, seconds));
      addPassing(counters, packets, packetBytes);
    } else if (withClass) {
      addPassing(counters, solution.arrivedPackets(flowClass, next, seconds), packetBytes);
      for (const visit of visits.slice(next, last + 1)) {
        const held = solution.heldPackets(visit, seconds);
        addLosses(counters, visit.station, solution.droppedPackets(visit, seconds), packetBytes);
        counters.departedPackets -= held;
        counters.departedBytes -= held * packetBytes;
        counters.waitingPackets += held;
        counters.waitingBytes += held * packetBytes;
      }
    }
  }
}

/** The share of a class's ACKs that have not been dropped. */
function returningShare(solution: Solution, flowClass: RouteGroup["flowClass"], seconds: number): number {
  const dropped = flowClass.droppedPackets(seconds, ({ isData }) => !isData);
  const first = flowClass.visits.findIndex(({ isData }) => !isData);
  return dropped > 0 ? Math.max(0, 1 - dropped / solution.arrivedPackets(flowClass, first, seconds)) : 1;
}
