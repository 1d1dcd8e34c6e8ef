import { LAST_VISIT_SECONDS, REAL_ARRIVALS, zeroLinkCounters } from "../../network/link-control.js";
import { BOUND_NAMES, type Queue, type QueueSettings } from "../../network/queue.js";
import { checkArgs } from "../../tcl/errors.js";
import { formatF } from "../../tcl/values/float-text.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import { bool, inert, int, real, unmodelled } from "../tables/variables.js";
import { LinkQueue } from "../topology/link-queue.js";

/** A queue object. It turns its variables into the settings of its link, again after every edit. */
export abstract class QueueObject extends LinkQueue {
  /** The queue that it stands in, as that of a CBQ class does. */
  outer: QueueObject | undefined = undefined;
  /** By the script. */
  wasReset = false;

  abstract translate(): QueueSettings;

  open(_bitsPerSecond: number, _delaySeconds: number): Queue {
    return { settings: this.translate(), watcher: undefined };
  }

  override prepare(): void {
    this.refresh();
  }

  override settingChanged(_name: string): void {
    this.refresh();
  }

  refresh(): void {
    this.outer?.refresh();
    const { link } = this;
    if (link === undefined) return;
    const settings = this.translate();
    if (settings === link.link.queue.settings) return;
    link.link.queue.settings = settings;
    link.edited();
  }

  /** `mostPackets` is what may be left waiting. */
  request(request: NonNullable<Queue["request"]>, mostPackets: number): void {
    const { link, context } = this;
    if (!link || !context.isRunning) return;
    link.link.queue.request = request;
    link.edited();
    link.link.queue.request = undefined;
    if (context.engine.links.counters(link.link).waitingPackets > mostPackets + 1) {
      context.warn(`a queue's ${request} does not drop the fluid that waits; --packet all is exact`);
    }
  }

  /** The queues that stand in it, by the numbers that its discipline knows them by. */
  get inner(): readonly (QueueObject | undefined)[] {
    return [];
  }

  /** One of the discipline's own variables; 0 until the run starts. */
  read(name: string): number {
    const { link, context, outer } = this;
    if (outer) return outer.read(`${outer.inner.indexOf(this)} ${name}`);
    return link && context.isRunning ? (context.engine.links.queueVariable(link.link, name) ?? 0) : 0;
  }

  /** ns-2's queues report on standard output. */
  print(lines: readonly string[]): void {
    const output = this.context.script.output("stdout");
    for (const line of lines) output.writeLine(line);
  }
}

export const printMeanLength: Method<QueueObject> = (queue) => {
  const { settings, link, context } = queue;
  const countsBytes = settings.flag("queue_in_bytes_");
  const { nowSeconds } = context.clock;
  const counters =
    link && settings.flag("summarystats_") && nowSeconds > 0
      ? context.engine.links.counters(link.link)
      : zeroLinkCounters();
  // ns-2's mean runs up to the last visit to the queue. A fluid is always there.
  const seconds =
    counters.arrivedPackets > queue.read(REAL_ARRIVALS)
      ? nowSeconds
      : counters.arrivedPackets && queue.read(LAST_VISIT_SECONDS);
  const [area, length] = countsBytes
    ? [counters.waitingByteSeconds, counters.waitingBytes]
    : [counters.waitingPacketSeconds, counters.waitingPackets];
  const mean = seconds > 0 ? (area - length * (nowSeconds - seconds)) / seconds : 0;
  const unit = countsBytes ? " (in bytes)" : "";
  queue.print([`True average queue: ${formatF(mean, 3)}${unit} time: ${formatF(seconds, 3)}`]);
};

export const QUEUE_CLASS = nsClass<QueueObject>({
  name: "Queue",
  variables: {
    limit_: int(50),
    blocked_: unmodelled(bool(false)),
    unblock_on_resume_: unmodelled(bool(true)),
    util_weight_: inert(real(0.8)),
    util_check_intv_: inert(real(0.2)),
    util_records_: inert(int(5)),
    debug_: inert(bool(false)),
  },
  defaults: { interleave_: false, acksfirst_: false, ackfromfront_: false },
  methods: {
    bounds({ link, context }) {
      const bounds = BOUND_NAMES.map((name) => link && context.engine.links.queueVariable(link.link, name));
      if (bounds.includes(undefined)) {
        context.warn("bounds are 0 until fluid reaches the queue, and need a FIFO and --engine stepped --bounds");
      }
      return bounds.map((bytes) => Math.round(bytes ?? 0)).join(" ");
    },
    reset(queue) {
      queue.wasReset = true;
      queue.prepare();
      queue.request("reset", 0);
    },
    trace(queue, args) {
      checkArgs(args, 1, 2, "trace variable ?tracer?");
      queue.context.warn(`${queue.className} has no variables to trace, in ns-2 either`);
    },
  },
});
