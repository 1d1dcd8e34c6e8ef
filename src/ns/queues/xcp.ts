import type { Agent } from "../../network/agents.js";
import type { XcpSettings } from "../../network/queue-xcp.js";
import type { Queue, QueueSettings } from "../../network/queue.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { NormalPairs } from "../random/distributions.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { readReal } from "../tables/units.js";
import { int } from "../tables/variables.js";
import { declarationOf, surroundingsOf } from "./declared-queue.js";
import { QueueObject } from "./queue.js";

/** The mean first firing of the queue sampler, the controller and a timer for statistics. */
const TIMER_MEANS_SECONDS = [0.05, 0.05, 0.1];
const EARLIEST_TIMER_SECONDS = 0.004;

class XcpQueue extends QueueObject {
  capacityBytesPerSecond = 0;
  private readonly xcpLane = this.context.objects.defaultsOf("Queue/DropTail");
  private otherLanes = this.context.objects.defaultsOf("Queue/RED");
  private readonly timerSeconds = TIMER_MEANS_SECONDS.map((mean) => {
    const { context } = this;
    return Math.max(EARLIEST_TIMER_SECONDS, context.part(NormalPairs).draw(context.defaultRandom, mean, 0.2 * mean));
  });

  translate(): XcpSettings {
    return {
      kind: "xcp",
      capacityBytesPerSecond: this.capacityBytesPerSecond,
      xcpLane: this.laneOf("Queue/DropTail", this.xcpLane) as XcpSettings["xcpLane"],
      otherLanes: this.laneOf("Queue/RED", this.otherLanes) as XcpSettings["otherLanes"],
      firstQueueSampleSeconds: this.timerSeconds[0],
      firstControlSeconds: this.timerSeconds[1],
    };
  }

  override prepare(): void {
    const { context } = this;
    const isOther = (agent: Agent): boolean =>
      agent.kind === "udp" || (agent.kind === "tcp" && agent.settings.protocol !== "xcp");
    if (context.network.agents.some(isOther)) {
      context.warn("under fluid, an XCP queue does not keep other traffic apart from XCP's; --packet all is exact");
    }
    super.prepare();
  }

  override open(bitsPerSecond: number, delaySeconds: number): Queue {
    this.otherLanes = declarationOf(this.context, "Queue/RED").fitted?.(
      this.otherLanes,
      bitsPerSecond,
      delaySeconds,
      false,
    ) as Settings;
    return super.open(bitsPerSecond, delaySeconds);
  }

  private laneOf(className: string, values: Settings): QueueSettings {
    const limited = values.with("limit_", this.settings.number("limit_"));
    return declarationOf(this.context, className).settingsOf(limited, surroundingsOf(this.context));
  }
}

function untraced(queue: XcpQueue): void {
  queue.context.warn("an XCP queue's own trace is not modelled, and its file stays empty");
}

export const XCP_CLASS = nsClass<XcpQueue>({
  name: "Queue/XCP",
  superclass: "Queue",
  create: (birth) => new XcpQueue(birth),
  variables: { tcp_xcp_on_: int(0) },
  methods: {
    "set-link-capacity"(queue, args) {
      checkArgs(args, 1, 1, "set-link-capacity bitsPerSecond");
      const bitsPerSecond = readReal(args[0]);
      if (bitsPerSecond < 0) throw new TclError(`a link's capacity must not be negative, but is ${bitsPerSecond}`);
      // Half is then left for TCP.
      queue.capacityBytesPerSecond = (bitsPerSecond / 8) * (queue.settings.flag("tcp_xcp_on_") ? 0.5 : 1);
      queue.refresh();
    },
    "queue-limit"(queue, args) {
      checkArgs(args, 1, 1, "queue-limit limit");
      queue.setVariable("limit_", args[0]);
    },
    "queue-read-drops": ({ link, context }) =>
      link ? Math.round(context.engine.links.counters(link.link).droppedPackets) : 0,
    attach: untraced,
    "queue-sample-everyrtt": untraced,
    "num-mice": untraced,
  },
});
