import type { XcpSettings } from "../../network/queue-xcp.js";
import type { Queue } from "../../network/queue.js";
import { TclError } from "../../tcl/errors.js";
import { formatG } from "../../tcl/values/float-text.js";
import { NormalPairs } from "../random/distributions.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import { readInt, readReal } from "../tables/units.js";
import { int } from "../tables/variables.js";
import type { DeclaredQueue } from "./declared-queue.js";
import { QueueObject } from "./queue.js";

/** The mean first firing of the queue sampler, the controller and the timer for reports. */
const TIMER_MEANS_SECONDS = [0.05, 0.05, 0.1];
const EARLIEST_TIMER_SECONDS = 0.004;
const LANE_CLASSES = ["Queue/DropTail/XCPQ", "Queue/RED", "Queue/RED"];

class Routers {
  count = 0;
}

class XcpQueue extends QueueObject {
  readonly lanes = LANE_CLASSES.map((name) =>
    Object.assign(this.context.objects.make(name) as DeclaredQueue, { outer: this }),
  );
  private router: Omit<XcpSettings, `${string}Lane`>;

  constructor(birth: Birth) {
    super(birth);
    const { context } = this;
    const [firstQueueSampleSeconds, firstControlSeconds, firstReportSeconds] = TIMER_MEANS_SECONDS.map(
      (mean) =>
        context.clock.nowSeconds +
        Math.max(EARLIEST_TIMER_SECONDS, context.part(NormalPairs).draw(context.defaultRandom, mean, 0.2 * mean)),
    );
    const routerId = context.part(Routers).count++;
    this.router = {
      kind: "xcp",
      routerId,
      firstQueueSampleSeconds,
      firstControlSeconds,
      firstReportSeconds,
      capacityBytesPerSecond: 0,
      reportIntervalSeconds: 0,
      mouseCount: 0,
      log: undefined,
    };
  }

  override get inner(): readonly QueueObject[] {
    return this.lanes;
  }

  translate(): XcpSettings {
    const [xcpLane, tcpLane, otherLane] = this.lanes.map((lane) => lane.translate());
    return { ...this.router, xcpLane, tcpLane, otherLane } as XcpSettings;
  }

  edit(change: Partial<XcpSettings>): void {
    this.router = { ...this.router, ...change };
    this.refresh();
    this.startTrace();
  }

  override settingChanged(name: string): void {
    if (name === "limit_") for (const lane of this.lanes) lane.setVariable(name, this.settings.number(name));
  }

  override prepare(): void {
    for (const lane of this.lanes) lane.prepare();
    this.context.afterStart.push(() => this.startTrace());
  }

  override open(bitsPerSecond: number, delaySeconds: number): Queue {
    for (const lane of this.lanes) lane.fit(bitsPerSecond, delaySeconds, false);
    return super.open(bitsPerSecond, delaySeconds);
  }

  /** It writes even while no packet comes. */
  private startTrace(): void {
    if (this.router.log) this.request("start", Infinity);
  }
}

export const XCP_CLASSES = [
  nsClass({ name: "Queue/DropTail/XCPQ", superclass: "Queue/DropTail" }),
  nsClass<XcpQueue>({
    name: "Queue/XCP",
    superclass: "Queue",
    create: (birth) => new XcpQueue(birth),
    variables: { tcp_xcp_on_: int(0) },
    arrays: {
      vq_: { items: (queue) => queue.lanes, keyOf: (lane: QueueObject) => String(lane.outer?.inner.indexOf(lane)) },
    },
    methods: {
      "set-link-capacity"(queue, args) {
        const bitsPerSecond = readReal(onlyWord(args, "set-link-capacity bitsPerSecond"));
        if (bitsPerSecond < 0) throw new TclError(`a link's capacity must not be negative, but is ${bitsPerSecond}`);
        // Half is then left for TCP.
        queue.edit({ capacityBytesPerSecond: (bitsPerSecond / 8) * (queue.settings.flag("tcp_xcp_on_") ? 0.5 : 1) });
      },
      "queue-limit": (queue, args) => queue.setVariable("limit_", onlyWord(args, "queue-limit limit")),
      "queue-read-drops": ({ link, context }) =>
        link ? Math.round(context.engine.links.counters(link.link).droppedPackets) : 0,
      attach(queue, args) {
        const output = queue.context.script.output(onlyWord(args, "attach channel"));
        queue.edit({
          log: (name, seconds, value) => output.writeLine(`${name} ${formatG(seconds)} ${formatG(value)}`),
        });
      },
      "queue-sample-everyrtt"(queue, args) {
        const seconds = readReal(onlyWord(args, "queue-sample-everyrtt seconds"));
        if (!(seconds > 0)) throw new TclError(`an XCP queue's sampling interval must be above 0, but is ${seconds}`);
        queue.edit({ reportIntervalSeconds: seconds, firstReportSeconds: queue.context.clock.nowSeconds + seconds });
      },
      "num-mice": (queue, args) => queue.edit({ mouseCount: readInt(onlyWord(args, "num-mice count")) }),
    },
  }),
];
