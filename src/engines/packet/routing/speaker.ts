import { Timer } from "../../../network/clock.js";
import { uniformBetween } from "../../../network/random-stream.js";
import type { RouteEntry, RoutingSettings } from "../../../network/routing.js";
import { type Link, type NetworkNode, reservePort } from "../../../network/topology.js";
import type { Packet } from "../packet.js";
import type { ProtocolEnd, RouterContext } from "./router.js";

export const NO_ROUTE: RouteEntry = { links: [], cost: Infinity, isDirect: false };

const FIRST_ADVERT_WITHIN_SECONDS = 0.5;

/** A node that runs a routing protocol. It reaches its neighbours without the protocol, and the rest through it. */
export abstract class Speaker implements ProtocolEnd {
  readonly port: number;
  protected readonly settings: RoutingSettings;
  protected readonly isMultipath: boolean;
  /** One to each neighbour, in the order of their ids. */
  protected readonly links: readonly Link[];
  private readonly direct = new Map<number, RouteEntry>();
  private readonly advertTimer = new Timer(() => this.advertiseAndWait());

  constructor(
    protected readonly context: RouterContext,
    readonly node: NetworkNode,
  ) {
    this.port = reservePort(node);
    this.settings = context.network.routing;
    this.isMultipath = this.settings.multipathNodes.has(node.id);
    const newestLinks = new Map(node.outgoing.map((link) => [link.to.id, link]));
    this.links = [...newestLinks.values()].sort((a, b) => a.to.id - b.to.id);
    this.reviewDirectRoutes();
    context.clock.scheduleIn(this.advertTimer, uniformBetween(context.routingRandom, 0, FIRST_ADVERT_WITHIN_SECONDS));
  }

  /** Called once all speakers exist, with all of them by node id. They are of one class. */
  abstract meetPeers(speakers: ReadonlyMap<number, Speaker>): void;
  abstract interfacesChanged(): void;
  abstract receive(packet: Packet): void;

  entry(destination: number): RouteEntry {
    const direct = this.direct.get(destination);
    const { directPreference, protocolPreference } = this.settings;
    if (direct && directPreference < protocolPreference) return direct;
    const learned = this.learnedEntry(destination);
    if (!direct) return learned;
    const isCheaper = directPreference === protocolPreference && direct.cost < learned.cost;
    return learned.links.length === 0 || isCheaper ? direct : learned;
  }

  protected abstract learnedEntry(destination: number): RouteEntry;
  /** Tells all peers what it knows. */
  protected abstract advertise(): void;
  /** The shortest and longest wait between adverts, as multiples of the interval. */
  protected abstract get advertJitter(): readonly [low: number, high: number];

  protected reviewDirectRoutes(): void {
    for (const link of this.links) {
      if (!link.isUp) this.direct.delete(link.to.id);
      else if (!this.direct.has(link.to.id)) {
        this.direct.set(link.to.id, { links: [link], cost: link.cost, isDirect: true });
      }
    }
  }

  private advertiseAndWait(): void {
    const { clock, routingRandom } = this.context;
    this.advertise();
    const dueSeconds =
      clock.nowSeconds + this.settings.advertIntervalSeconds * uniformBetween(routingRandom, ...this.advertJitter);
    clock.scheduleIn(this.advertTimer, dueSeconds - clock.nowSeconds);
  }
}
