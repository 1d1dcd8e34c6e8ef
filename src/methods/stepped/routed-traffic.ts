import type { Link, Route } from "../../network/topology.js";
import { Inbox, FlowAtLink, type Traffic } from "./flow-at-link.js";
import type { Station } from "./station.js";
import { type StepGrid, Tally } from "./tally.js";

/** A path with less than this on it is empty. */
const NOTHING_PACKETS = 1e-6;

/** A flow's data or its ACKs along one route. Totals are in packets. */
export class RoutedTraffic {
  readonly visits: FlowAtLink[] = [];
  readonly stations: Station[];
  /** What has come past the last link, whether or not the route arrives. */
  readonly end: Inbox;
  /** With empty queues. */
  wireSeconds = 0;
  private readonly reached: Tally;
  private readonly delaySum: Tally;
  private sentPackets = 0;

  constructor(
    private readonly grid: StepGrid,
    readonly route: Route,
    readonly traffic: Traffic,
    stationOf: (link: Link) => Station,
  ) {
    this.end = new Inbox(grid);
    this.reached = new Tally(grid);
    this.delaySum = new Tally(grid);
    this.stations = route.links.map(stationOf);
    for (const station of this.stations.toReversed()) {
      this.visits.unshift(new FlowAtLink(grid, traffic, this.visits.at(0)?.inbox ?? this.end));
      station.add(this.visits[0]);
    }
    this.measureWires();
  }

  get isEmpty(): boolean {
    return (
      this.sentPackets - this.reached.total - this.lostOnLinks(Infinity) <
      NOTHING_PACKETS * (1 + 1e-6 * this.sentPackets)
    );
  }

  /** A link takes whole steps, and at least one. Each link's rounding is made up for at the next. */
  measureWires(): void {
    let owedSteps = 0;
    this.wireSeconds = 0;
    this.route.links.forEach((link, hop) => {
      const visit = this.visits[hop];
      const sendingSeconds = link.bitsPerSecond > 0 ? (8 * this.traffic.packetBytes) / link.bitsPerSecond : 0;
      visit.wireSeconds = link.delaySeconds + sendingSeconds;
      this.wireSeconds += visit.wireSeconds;
      owedSteps += visit.wireSeconds / this.grid.stepSeconds;
      visit.wireSteps = Math.max(1, Math.round(owedSteps));
      owedSteps -= visit.wireSteps;
    });
  }

  send(packets: number): void {
    if (packets <= 0) return;
    this.sentPackets += packets;
    if (this.visits.length > 0) this.visits[0].inbox.put(0, packets, 0);
    else this.end.put(1, packets, 0);
  }

  /** Call once in each step. Returns the packets that reach the receiver in it. */
  receive(): number {
    const { end } = this;
    end.open();
    this.reached.add(end.packets);
    this.delaySum.add(end.delaySumSeconds);
    return this.route.arrives ? end.packets : 0;
  }

  abandon(): void {
    for (const visit of this.visits) visit.isAbandoned = true;
  }

  receivedPackets(timeSeconds: number): number {
    return this.route.arrives ? this.reached.at(timeSeconds) : 0;
  }

  delaySumSeconds(timeSeconds: number): number {
    return this.route.arrives ? this.delaySum.at(timeSeconds) : 0;
  }

  lostPackets(timeSeconds: number): number {
    return this.lostOnLinks(timeSeconds) + (this.route.arrives ? 0 : this.reached.at(timeSeconds));
  }

  /** Of what is under way in this step. */
  lossRatio(): number {
    let passing = this.route.arrives ? 1 : 0;
    for (const { lossRatio, wireLossRatio } of this.visits) passing *= (1 - lossRatio) * (1 - wireLossRatio);
    return 1 - passing;
  }

  /** Through the queues as they are now, from this hop on. */
  delaySeconds(fromHop = 0): number {
    let seconds = 0;
    for (let hop = fromHop; hop < this.visits.length; hop++) {
      seconds += this.visits[hop].wireSeconds + this.stations[hop].waitSeconds(this.visits[hop].laneIndex);
    }
    return seconds;
  }

  private lostOnLinks(timeSeconds: number): number {
    let packets = 0;
    for (const { dropped, corrupted } of this.visits) packets += dropped.at(timeSeconds) + corrupted.at(timeSeconds);
    return packets;
  }
}
