// When TCP flows are pooled, and with which others.
import { poolLawOf } from "../../../models/tcp/controls.js";
import { isEquationBased, type TcpEnds } from "../../../models/tcp/ends.js";
import { type Catalogue, nearEnough } from "../classes/catalogue.js";
import type { Links } from "../classes/links.js";
import type { RoutePair } from "../classes/route-pair.js";
import type { Solution } from "../kernel/solution.js";
import { Pool } from "./pool.js";

const LEVEL = "pool";
/** Flows stop behaving as individuals at about this many on a link. They leave their pools at half as many. */
export const CROWDED_LINK_FLOWS = 12;
/** Following flows one by one costs more than it tells beyond this many in all. */
const CROWDED_NETWORK_FLOWS = 256;
/** Beyond either of these, following their slow starts would cost more than the rest of a run. */
const [MOST_STARTING_FLOWS, MOST_STARTING_CLASSES] = [4096, 64];
/** A pool takes the flows that begin within this time. Later ones get a pool of their own, and must earn their share. */
const OPEN_SECONDS = 3;
const OPEN_ROUND_TRIPS = 25;
const MOST_POOLS_ALIKE = 4;
const MOST_CLASSES_FOR_MORE_POOLS = 200;

export class Pooling<Flow> {
  /** A crowd has thinned since the pools were last looked at. */
  hasThinned = false;
  endlessFlows = 0;

  constructor(
    private readonly solution: Solution,
    private readonly links: Links,
    private readonly catalogue: Catalogue<Flow>,
  ) {}

  /** The published models know no slow start, and a window that routers steer has none worth following. */
  isPooledAtOnce({ kind, dataStations }: RoutePair): boolean {
    const isSteered =
      kind.ends?.sender.protocol === "xcp" && dataStations.some(({ queue }) => queue?.law.grantedPackets !== undefined);
    return isSteered || this.solution.poolEquations.hearsRates;
  }

  /** So many flows are sending that each is followed only until its first loss. */
  get isNetworkCrowded(): boolean {
    return this.endlessFlows > CROWDED_NETWORK_FLOWS;
  }

  get skipsSlowStarts(): boolean {
    const isCostly = this.endlessFlows > MOST_STARTING_FLOWS || this.catalogue.classes.size > MOST_STARTING_CLASSES;
    return this.isNetworkCrowded && isCostly;
  }

  /** The window that gives a flow an equal part of the pipe and buffer of its most crowded link. */
  fairWindowPackets({ dataLinks, roundTripSeconds, kind }: RoutePair): number {
    let leastBytes = Infinity;
    for (const link of dataLinks) {
      const heldBytes =
        (link.bitsPerSecond * roundTripSeconds) / 8 + this.links.lawOf(link).capacityBytes(kind.packetBytes);
      leastBytes = Math.min(leastBytes, heldBytes / this.links.of(link).endlessFlows);
    }
    return leastBytes / kind.packetBytes;
  }

  /** Counts a flow with endless data in or out. */
  count({ dataLinks }: RoutePair, change: 1 | -1): void {
    this.endlessFlows += change;
    for (const link of dataLinks) this.links.of(link).endlessFlows += change;
    if (change < 0) this.hasThinned = true;
  }

  /** Whether a flow with endless data on this pair belongs in a pool. */
  wants(pair: RoutePair, isPooled: boolean): boolean {
    if (pair.isBroken) return false;
    if (this.isPooledAtOnce(pair) || isEquationBased((pair.kind.ends as TcpEnds).sender)) return true;
    const scale = isPooled ? 2 : 1;
    if (scale * this.endlessFlows > CROWDED_NETWORK_FLOWS) return true;
    return pair.dataLinks.some((link) => scale * this.links.of(link).endlessFlows > CROWDED_LINK_FLOWS);
  }

  /** The pool for a flow with this window, which began to send then. One from another pool brings that one's past. */
  poolFor(pair: RoutePair<Flow>, windowPackets: number, sinceSeconds: number, origin?: Pool): Pool {
    const { catalogue } = this;
    const pools = nearEnough(catalogue.classesLike<Pool>(pair, LEVEL), pair);

    const isOpen = ({ openedSeconds, window }: Pool): boolean =>
      Math.abs(sinceSeconds - openedSeconds) <
      Math.max(OPEN_SECONDS, OPEN_ROUND_TRIPS * window.presentRoundTripSeconds);
    const open = pools.findLast(isOpen);
    if (open) return open;
    if (pools.length >= (catalogue.classes.size < MOST_CLASSES_FOR_MORE_POOLS ? MOST_POOLS_ALIKE : 1)) {
      const gapOf = (pool: Pool): number => Math.abs(pool.windowAt(Infinity) - windowPackets);
      return pools.reduce((nearest, pool) => (gapOf(pool) < gapOf(nearest) ? pool : nearest));
    }
    const { sender, sink } = pair.kind.ends as TcpEnds;
    const pool = new Pool(this.solution, pair, poolLawOf(sender, sink), sinceSeconds);
    if (origin) pool.inherit(origin);
    return catalogue.addClass(pool, pair, LEVEL);
  }
}
