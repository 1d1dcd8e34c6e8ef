import type { Link } from "../../../network/topology.js";
import type { Solution } from "../kernel/solution.js";
import type { Catalogue } from "./catalogue.js";
import { addCounters, addPassing } from "./link-counters.js";
import type { Links } from "./links.js";

/**
 * A link has failed, and loses what waits in its queue. The equations take no time to cross a wire, so what they have
 * passed on and has not in truth got beyond this link is taken back from the links after it.
 */
export function failLink<Flow>(
  link: Link,
  nowSeconds: number,
  solution: Solution,
  links: Links,
  catalogue: Catalogue<Flow>,
): void {
  const failed = links.of(link);
  for (const pair of catalogue.pairsOn(link)) {
    const { dataLinks, kind } = pair;
    const crossed = dataLinks.slice(0, dataLinks.indexOf(link) + 1);
    const later = dataLinks.slice(crossed.length);
    if (crossed.length === 0) continue;
    for (const onward of later) links.of(onward).least = catalogue.countersOf(onward, nowSeconds);
    const wireSeconds = crossed.reduce((seconds, { delaySeconds }) => seconds + delaySeconds, 0);
    for (const { flowClass, members } of catalogue.pairs.get(pair) ?? []) {
      const count = flowClass.dataStations.filter((station) => station.link && crossed.includes(station.link)).length;
      const [fromSeconds, toSeconds] = [nowSeconds - wireSeconds, nowSeconds].map((seconds) =>
        flowClass.enterSeconds(count, seconds),
      );
      let packets = 0;
      for (const member of members) packets += member.takeBack(fromSeconds, toSeconds, nowSeconds);
      failed.past.droppedPackets += packets;
      failed.past.droppedBytes += packets * kind.packetBytes;
      // The links after the last station count from the members themselves.
      const last = flowClass.dataStations.at(-1)?.link;
      for (const onward of later.slice(0, last ? later.indexOf(last) + 1 : Infinity))
        addPassing(links.of(onward).past, -packets, kind.packetBytes);
    }
  }
  failed.least = catalogue.countersOf(link, nowSeconds);
  for (const { visits } of failed.stations) for (const visit of visits) solution.empty(visit, true);
  solution.version++;
  failed.whileDown = catalogue.countersOf(link, nowSeconds);
}

/** What reaches a link that is down is in none of its counters. */
export function repairLink<Flow>(link: Link, nowSeconds: number, links: Links, catalogue: Catalogue<Flow>): void {
  const repaired = links.of(link);
  const { whileDown } = repaired;
  repaired.whileDown = undefined;
  if (!whileDown) return;
  addCounters(repaired.past, catalogue.countersOf(link, nowSeconds, false), -1);
  addCounters(repaired.past, whileDown, 1);
}
