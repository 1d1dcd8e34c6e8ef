import type { LinkCounters } from "../../network/link-control.js";
import type { PacketEvent, PacketView } from "../../network/packet-events.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatF } from "../../tcl/values/float-text.js";
import { toText, type Value } from "../../tcl/values/value.js";
import type { Output } from "../context.js";
import { TYPE_NUMBERS } from "../packet-types.js";
import { type Method, type NsClass, nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { bool, inert, int, live } from "../tables/variables.js";
import { onlyWord } from "../tables/arguments.js";
import { QueueMonitor } from "./queue-monitor.js";
import type { Samples } from "./statistics.js";

/** ns-2's numbers for the types of packet. */
const MONITORED_TYPE_NUMBERS: typeof TYPE_NUMBERS = { ...TYPE_NUMBERS, prune: 8, graft: 9, rtProtoLS: 46 };

type KeyMaker = (source: number, destination: number, flowId: number) => number | string;

const KEY_MAKERS: Readonly<Record<string, KeyMaker>> = {
  Fid: (_source, _destination, flowId) => flowId,
  Dest: (_source, destination) => destination,
  SrcDest: (source, destination) => `${source} ${destination}`,
  SrcDestFid: (source, destination, flowId) => `${source} ${destination} ${flowId}`,
};

/** One flow's share of a queue. It takes its addresses from the latest packet. */
export class Flow extends QueueMonitor {
  source = -1;
  destination = -1;
  flowId = -1;
  type = "";

  override see(event: PacketEvent, timeSeconds: number, packet: PacketView, isEarlyDrop: boolean): void {
    this.source = packet.sourceNode;
    this.destination = packet.destinationNode;
    this.flowId = packet.flowId;
    this.type = packet.type;
    super.see(event, timeSeconds, packet, isEarlyDrop);
  }
}

/** Sorts packets into numbered slots. */
export class HashClassifier extends NsObject {
  readonly slots = new Map<number, NsObject>();
  readonly slotsByKey = new Map<number | string, number>();
  /** Set by `makeflowmon`: each new flow gets a monitor of this class. */
  flowClass: string | undefined = undefined;
  private nextSlot = 0;

  constructor(
    birth: Birth,
    readonly keyOf: KeyMaker,
  ) {
    super(birth);
  }

  install(object: NsObject, slot = this.nextSlot): number {
    this.slots.set(slot, object);
    this.nextSlot = Math.max(this.nextSlot, slot + 1);
    return slot;
  }

  classify({ sourceNode, destinationNode, flowId }: PacketView): NsObject | undefined {
    const key = this.keyOf(sourceNode, destinationNode, flowId);
    if (!this.slotsByKey.has(key)) {
      const fallback = this.slots.get(this.settings.number("default_"));
      if (fallback) return fallback;
      if (this.hasScriptMethod("unknown-flow")) this.call("unknown-flow", sourceNode, destinationNode, flowId);
      else if (this.flowClass) this.addFlow(key);
    }
    return this.slots.get(this.slotsByKey.get(key) ?? -1);
  }

  addFlow(key: number | string): Flow {
    const flow = this.context.objects.make(this.flowClass ?? "QueueMonitor/ED/Flow") as Flow;
    flow.delays = this.context.objects.make("Samples") as Samples;
    this.slotsByKey.set(key, this.install(flow));
    return flow;
  }
}

const SWITCHES: Partial<Record<PacketEvent, string>> = {
  enqueue: "enable_in_",
  dequeue: "enable_out_",
  drop: "enable_drop_",
};

export class FlowMonitor extends QueueMonitor {
  classifier: HashClassifier | undefined;
  output: Output | undefined;

  constructor(birth: Birth) {
    super(birth);
    this.observePackets();
  }

  get flows(): Flow[] {
    const slots = [...(this.classifier?.slots ?? [])].sort(([a], [b]) => a - b);
    return slots.map(([, object]) => object).filter((object) => object instanceof Flow);
  }

  /** Counted from packets, so that the flows add up to the whole. */
  override total(name: keyof LinkCounters): number {
    return this.tally.countersAt(this.context.clock.nowSeconds)[name];
  }

  override see(event: PacketEvent, timeSeconds: number, packet: PacketView, isEarlyDrop: boolean): void {
    super.see(event, timeSeconds, packet, isEarlyDrop);
    if (!this.settings.flag(isEarlyDrop ? "enable_edrop_" : (SWITCHES[event] ?? ""))) return;
    const flow = this.classifier?.classify(packet);
    if (flow instanceof QueueMonitor) flow.see(event, timeSeconds, packet, isEarlyDrop);
  }

  dump(): void {
    const { objects, clock } = this.context;
    const read = (monitor: QueueMonitor, ...names: string[]): string =>
      names.map((name) => toText(objects.getVariable(monitor, name))).join(" ");
    const whole = read(this, "parrivals_", "barrivals_", "epdrops_", "ebdrops_", "pdrops_", "bdrops_");
    for (const flow of this.flows) {
      const name = `${flow.flowId} 0 ${MONITORED_TYPE_NUMBERS[flow.type] ?? 0} ${flow.flowId} ${flow.source} ${flow.destination}`;
      const arrivals = read(flow, "parrivals_", "barrivals_", "epdrops_", "ebdrops_");
      const drops = read(flow, "pdrops_", "bdrops_");
      this.output?.writeLine(`${formatF(clock.nowSeconds, 3).padStart(8)} ${name} ${arrivals} ${whole} ${drops} 0 0 0`);
    }
  }
}

export function flowMonitorMaker(method: string, monitorClass: string, flowClass: string): Method<NsObject> {
  return ({ context: { objects } }, args) => {
    checkArgs(args, 1, 2, `${method} classifierType ?buckets?`);
    const monitor = objects.make(monitorClass) as FlowMonitor;
    monitor.classifier = objects.make(`Classifier/Hash/${toText(args[0])}`) as HashClassifier;
    monitor.classifier.flowClass = flowClass;
    return monitor;
  };
}

/** The key in `bucket source destination flowId`. The bucket is always worked out. */
function keyIn(classifier: HashClassifier, args: Value[]): number | string {
  return classifier.keyOf(readInt(args[1]), readInt(args[2]), readInt(args[3]));
}

export const FLOW_MONITOR_CLASSES: readonly NsClass[] = [
  nsClass({ name: "Classifier" }),
  nsClass<HashClassifier>({
    name: "Classifier/Hash",
    superclass: "Classifier",
    variables: { default_: int(-1), shift_: inert(int()), mask_: inert(int()), offset_: inert(int()) },
    methods: {
      installNext: (classifier, args) =>
        classifier.install(classifier.context.expect(args[0] ?? "", NsObject, "an object")),
      install(classifier, args) {
        checkArgs(args, 2, 2, "install slot object");
        classifier.install(classifier.context.expect(args[1], NsObject, "an object"), readInt(args[0]));
      },
      slot(classifier, args) {
        const object = classifier.slots.get(readInt(onlyWord(args, "slot number")));
        if (!object) throw new TclError(`there is no object in slot ${toText(args[0])}`);
        return object;
      },
      clear: (classifier, args) => void classifier.slots.delete(readInt(onlyWord(args, "clear slot"))),
      "set-hash"(classifier, args) {
        checkArgs(args, 5, 5, "set-hash bucket source destination flowId slot");
        classifier.slotsByKey.set(keyIn(classifier, args), readInt(args[4]));
      },
      lookup(classifier, args) {
        checkArgs(args, 4, 4, "lookup bucket source destination flowId");
        return classifier.slots.get(classifier.slotsByKey.get(keyIn(classifier, args)) ?? -1);
      },
      "del-hash"(classifier, args) {
        checkArgs(args, 3, 3, "del-hash source destination flowId");
        const key = keyIn(classifier, ["auto", ...args]);
        const slot = classifier.slotsByKey.get(key);
        classifier.slotsByKey.delete(key);
        return slot;
      },
      resize: () => undefined,
    },
  }),
  ...Object.entries(KEY_MAKERS).map(([name, keyOf]) =>
    nsClass({
      name: `Classifier/Hash/${name}`,
      superclass: "Classifier/Hash",
      create: (birth) => new HashClassifier(birth, keyOf),
    }),
  ),
  nsClass<Flow>({
    name: "QueueMonitor/ED/Flow",
    superclass: "QueueMonitor/ED",
    create: (birth) => new Flow(birth),
    variables: {
      src_: live<Flow>(
        int(-1),
        (flow) => flow.source,
        (flow, node) => (flow.source = node),
      ),
      dst_: live<Flow>(
        int(-1),
        (flow) => flow.destination,
        (flow, node) => (flow.destination = node),
      ),
      flowid_: live<Flow>(
        int(-1),
        (flow) => flow.flowId,
        (flow, id) => (flow.flowId = id),
      ),
    },
  }),
  nsClass<FlowMonitor>({
    name: "QueueMonitor/ED/Flowmon",
    superclass: "QueueMonitor/ED",
    create: (birth) => new FlowMonitor(birth),
    variables: {
      enable_in_: bool(true),
      enable_out_: bool(true),
      enable_drop_: bool(true),
      enable_edrop_: bool(true),
      enable_mon_edrop_: inert(bool(true)),
    },
    methods: {
      classifier(monitor, args) {
        if (args.length === 0) return monitor.classifier;
        monitor.classifier = monitor.context.expect(args[0], HashClassifier, "a hash classifier");
        return undefined;
      },
      attach(monitor, args) {
        monitor.output = monitor.context.script.output(onlyWord(args, "attach file"));
      },
      dump: (monitor) => monitor.dump(),
      flows: (monitor) => monitor.flows.map((flow) => `${toText(flow.handle)} `).join(""),
    },
  }),
];
