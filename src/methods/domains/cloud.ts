import { MeasuredDelay } from "../../models/domains/measured-delay.js";
import { Timer } from "../../network/clock.js";
import type { DomainPath, HeldModel } from "../../network/domains.js";
import type { EngineContext } from "../../network/engine.js";
import type { Link } from "../../network/topology.js";
import type { Packet } from "../../engines/packet/packet.js";
import type { Port } from "../../engines/packet/port.js";
import { ModelState } from "./model-state.js";
import { SlidingWindow } from "./sliding-window.js";

/** The loads are worked out again once this share of the window has passed. */
const STALE_SHARE = 0.02;

interface Crossing {
  readonly window: SlidingWindow;
  readonly domains: readonly MeasuredDelay[];
  /** When the latest packet has left the links' queues, and when the latest TCP packet leaves the cloud. */
  queuesClearSeconds: number;
  tcpClearSeconds: number;
}

/** A multi-domain model inside a node: it delays or drops each packet that crosses, and counts it as load. */
export class Cloud {
  private readonly state: ModelState;
  private readonly crossings = new Map<DomainPath, Crossing>();
  private inspectedSeconds = -Infinity;

  constructor(
    private readonly context: EngineContext,
    private readonly held: HeldModel,
  ) {
    this.state = new ModelState(held.model, context.defaultRandom.integer());
  }

  cross(packet: Packet, by: Link, exit: Port): void {
    const { clock, defaultRandom } = this.context;
    const path = this.held.pathBetween(by.from.id, exit.link.to.id);
    const crossing = this.crossingOf(path);
    crossing.window.add(clock.nowSeconds, packet.bytes);
    this.inspectIfStale();
    if (defaultRandom.uniform() < this.state.lossRatio(path)) return exit.drop(packet);

    const drawn = (sum: number, law: { quantile(share: number): number }): number =>
      sum + law.quantile(defaultRandom.uniform());
    // Queues keep order. So does TCP through the domains, which would take independent draws for losses.
    const queuedSeconds = this.state.linkDelays(path).reduce(drawn, clock.nowSeconds);
    crossing.queuesClearSeconds = Math.max(crossing.queuesClearSeconds, queuedSeconds);
    let dueSeconds = crossing.domains.reduce(drawn, crossing.queuesClearSeconds);
    if (packet.type === "tcp" || packet.type === "ack") {
      dueSeconds = crossing.tcpClearSeconds = Math.max(crossing.tcpClearSeconds, dueSeconds);
    }
    clock.scheduleAt(new Timer(() => exit.accept(packet)), dueSeconds);
  }

  private inspectIfStale(): void {
    const { nowSeconds } = this.context.clock;
    if (nowSeconds - this.inspectedSeconds < STALE_SHARE * this.held.windowSeconds) return;
    this.inspectedSeconds = nowSeconds;
    this.state.inspect(nowSeconds, (path) => this.crossings.get(path)?.window.bitsPerSecond(nowSeconds) ?? 0);
  }

  private crossingOf(path: DomainPath): Crossing {
    let crossing = this.crossings.get(path);
    if (!crossing) {
      const domains = path.crossings.map((samples) => new MeasuredDelay(samples));
      crossing = {
        window: new SlidingWindow(this.held.windowSeconds),
        domains,
        queuesClearSeconds: 0,
        tcpClearSeconds: 0,
      };
      this.crossings.set(path, crossing);
    }
    return crossing;
  }
}
