import { MeanFlow } from "../mean-flow.js";
import type { Link } from "../../network/topology.js";
import { Aggregate, TcpAggregate } from "./aggregate.js";
import { Board, ROW_LENGTH } from "./board.js";
import type { SteadyDemand } from "./demands.js";
import { Discipline } from "./discipline.js";
import type { Fifo } from "./fifo.js";
import type { Ground } from "./leg.js";
import { Site } from "./site.js";

/** Makes one value for each pair of keys. */
class PairCache<Value> {
  private readonly values = new Map<unknown, Map<unknown, Value>>();

  get(first: unknown, second: unknown, make: () => Value): Value {
    let bySecond = this.values.get(first);
    if (!bySecond) this.values.set(first, (bySecond = new Map<unknown, Value>()));
    let value = bySecond.get(second);
    if (value === undefined) bySecond.set(second, (value = make()));
    return value;
  }
}

function hopsOf({ dataShares, ackShares }: SteadyDemand): number {
  return dataShares.concat(ackShares).reduce((sum, { route }) => sum + route.links.length, 0);
}

/** The flows and the queues that they cross. */
export class Layout implements Ground {
  readonly board: Board;
  readonly aggregates: Aggregate[] = [];
  readonly sites: Site[] = [];
  readonly fifos: { readonly fifo: Fifo; readonly site: Site }[] = [];
  /** A list through the hops for each FIFO: its first hop, then each hop's next, or -1. */
  readonly firstHops: Int32Array;
  readonly nextHops: Int32Array;
  readonly aggregateOfHop: Int32Array;

  private readonly disciplines = new PairCache<Discipline>();
  private readonly siteByLink = new Map<Link, Site>();

  constructor(demands: readonly SteadyDemand[]) {
    const hopCount = demands.reduce((sum, demand) => sum + hopsOf(demand), 0);
    const board = (this.board = new Board(hopCount));
    const laws = new PairCache<MeanFlow>();
    this.aggregateOfHop = new Int32Array(hopCount);
    for (const demand of demands) {
      const { tcp } = demand;
      const firstHop = board.hopCount;
      const law = tcp && laws.get(tcp.sender, tcp.sink, () => new MeanFlow(tcp));
      const aggregate = tcp && law ? new TcpAggregate(demand, this, tcp, law) : new Aggregate(demand, this);
      this.aggregateOfHop.fill(this.aggregates.push(aggregate) - 1, firstHop, board.hopCount);
    }
    this.fifos.length = board.fifoCount;
    for (const site of this.sites) for (const fifo of site.fifos) this.fifos[fifo.index] = { fifo, site };
    this.firstHops = new Int32Array(board.fifoCount).fill(-1);
    this.nextHops = new Int32Array(hopCount);
    for (let hop = 0; hop < hopCount; hop++) {
      const fifo = board.hopRows[hop] / ROW_LENGTH;
      this.nextHops[hop] = this.firstHops[fifo];
      this.firstHops[fifo] = hop;
    }
  }

  siteOf(link: Link): Site {
    let site = this.siteByLink.get(link);
    if (site === undefined) {
      const discipline = this.disciplines.get(link.queue.settings, link.bitsPerSecond, () => new Discipline(link));
      this.siteByLink.set(link, (site = new Site(link, discipline, this.board)));
      this.sites.push(site);
    }
    return site;
  }
}
