import type { PacketEvent, PacketView } from "../../network/packet-events.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { double, toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { readLeniently } from "../leniency.js";
import { ScriptEvents } from "../simulator/events.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import type { NsObject } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { realValue } from "../tables/variables.js";
import { LinkObject, linkOf } from "../topology/link.js";
import { Relay, relayTarget } from "../tracing/drop-targets.js";
import { flowMonitorMaker } from "./flow-monitor.js";
import { QueueMonitor } from "./queue-monitor.js";
import type { Integrator } from "./statistics.js";

/** ns-2 puts a snooper before and after the queue, and one on its drops. */
const SNOOPERS = 3;
const SAMPLED_TOTALS = ["parrivals_", "pdepartures_", "pdrops_", "barrivals_", "bdepartures_", "bdrops_"];

interface Sampling {
  readonly monitor: QueueMonitor;
  /** A channel, or 0 for none. It is looked up only when there is something to write. */
  readonly file: Value;
  readonly interval: Value;
  lastSampleSeconds: number;
}

/** The latest monitor of each link. */
class Samplings {
  readonly byLink = new Map<LinkObject, Sampling>();
}

function samplingOf(link: LinkObject): Sampling {
  const sampling = link.context.part(Samplings).byLink.get(link);
  if (!sampling)
    throw new TclError(
      `the link from node ${link.from.id} to node ${link.to.id} has no monitor; call monitor-queue first`,
    );
  return sampling;
}

function monitorQueue(link: LinkObject, file: Value, interval: Value): QueueMonitor {
  const { objects } = link.context;
  const monitor = objects.make("QueueMonitor") as QueueMonitor;
  objects.skipHandles(SNOOPERS);
  monitor.watch(link.link);
  monitor.integrate("bytes", objects.make("Integrator") as Integrator);
  monitor.integrate("packets", objects.make("Integrator") as Integrator);
  link.context.part(Samplings).byLink.set(link, { monitor, file, interval, lastSampleSeconds: 0 });
  return monitor;
}

/** The mean since the last call. ns-2 divides in Tcl, so two whole numbers give a whole one. */
function takeMean(integrator: Integrator | undefined, fromSeconds: number, toSeconds: number): Value {
  if (!integrator) return 0;
  const area = Math.max(0, integrator.sum);
  integrator.sum = 0;
  if (toSeconds === fromSeconds) return 0;
  const mean = area / (toSeconds - fromSeconds);
  return [area, fromSeconds, toSeconds].every(Number.isInteger) ? Math.floor(mean) : double(mean);
}

function sample(link: LinkObject): string {
  const { objects, clock } = link.context;
  const sampling = samplingOf(link);
  const { monitor, lastSampleSeconds } = sampling;
  sampling.lastSampleSeconds = clock.nowSeconds;
  const integrators = [monitor.bytesIntegrator, monitor.packetsIntegrator];
  const means = integrators.map((integrator) => takeMean(integrator, lastSampleSeconds, clock.nowSeconds));
  return [...means, ...SAMPLED_TOTALS.map((name) => objects.getVariable(monitor, name))].map(toText).join(" ");
}

function monitorOf(context: NsContext, handle: Value): QueueMonitor {
  return context.expect(handle, QueueMonitor, "a queue monitor");
}

/** A monitor on a link hears from the link itself. A snooper has work only as a drop target of the script's own. */
class Snooper extends Relay {
  monitor: QueueMonitor | undefined = undefined;

  override observe(event: PacketEvent, timeSeconds: number, _from: number, _to: number, packet: PacketView): void {
    this.monitor?.see(event, timeSeconds, packet, false);
  }
}

export const LINK_MONITORING: readonly NsClass[] = [
  nsClass<LinkObject>({
    name: "SimpleLink",
    fields: { qMonitor_: (link) => link.context.part(Samplings).byLink.get(link)?.monitor },
    methods: {
      "init-monitor"(link, args) {
        checkArgs(args, 3, 3, "init-monitor ns file interval");
        return monitorQueue(link, args[1], args[2]);
      },
      "attach-monitors"(link, args) {
        checkArgs(args, 4, 4, "attach-monitors inSnooper outSnooper dropSnooper monitor");
        const monitor = monitorOf(link.context, args[3]);
        for (const handle of args.slice(0, 3)) link.context.expect(handle, Snooper, "a snooper").isOnLink = true;
        monitor.watch(link.link);
      },
      "sample-queue-size": sample,
      "queue-sample-timeout"(link) {
        const { context } = link;
        const { nowSeconds } = context.clock;
        const { file, interval } = samplingOf(link);
        const line = `${toText(realValue(nowSeconds))} ${link.from.id} ${link.to.id} ${sample(link)}`;
        if (toText(file) !== "0") context.script.output(file).writeLine(line);
        const dueSeconds = nowSeconds + readLeniently(context, "real", interval, "the sampling interval");
        return context.part(ScriptEvents).schedule(dueSeconds, `${toText(link.handle)} queue-sample-timeout`);
      },
      "start-tracing"(link) {
        const { monitor, file } = samplingOf(link);
        if (toText(file) !== "0") monitor.call("trace", file);
        monitor.call("set-src-dst", link.from.id, link.to.id);
      },
    },
  }),
  nsClass<NsObject>({
    name: "Simulator",
    methods: {
      "monitor-queue"({ context }, args) {
        checkArgs(args, 3, 4, "monitor-queue node1 node2 file ?interval?");
        return monitorQueue(linkOf(context, args[0], args[1]), args[2], args[3] ?? 0.1);
      },
      makeflowmon: flowMonitorMaker("makeflowmon", "QueueMonitor/ED/Flowmon", "QueueMonitor/ED/Flow"),
      "attach-fmon"({ context }, args) {
        checkArgs(args, 2, 3, "attach-fmon link monitor ?countEarlyDrops?");
        const tellsEarlyDrops = readInt(args[2] ?? 0) !== 0;
        context.objects.skipHandles(SNOOPERS + Number(tellsEarlyDrops));
        const monitor = monitorOf(context, args[1]);
        monitor.watch(context.expect(args[0], LinkObject, "a link").link);
        if (tellsEarlyDrops) monitor.countEarlyDrops();
      },
    },
  }),
  nsClass<Snooper>({
    name: "SnoopQueue",
    create: (birth) => new Snooper(birth),
    methods: {
      target: relayTarget,
      "set-monitor": (snooper, args) => void (snooper.monitor = monitorOf(snooper.context, args[0] ?? "")),
    },
  }),
  ...["In", "Out", "Drop"].map((name) => nsClass({ name: `SnoopQueue/${name}`, superclass: "SnoopQueue" })),
  nsClass<Snooper>({
    name: "SnoopQueue/EDrop",
    superclass: "SnoopQueue",
    create: (birth) => Object.assign(new Snooper(birth), { isOnLink: true }),
    methods: { "set-monitor": ({ context }, args) => monitorOf(context, args[0] ?? "").countEarlyDrops() },
  }),
];
