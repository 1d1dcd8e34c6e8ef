// ns-2's fair queues, and the three schedulers of Milidrag, Kesidis and Devetsikiotis, which it does not have.
import type { DrrSettings, FqSettings, SfqSettings } from "../../network/queue-schedulers.js";
import type { QueueSettings } from "../../network/queue.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { readInt, readReal } from "../tables/units.js";
import { bool, int, live, real } from "../tables/variables.js";
import { dropTailOf } from "./drop-tail.js";
import { plainQueue, positive, QueueObject } from "./queue.js";

function sfqOf(settings: Settings): SfqSettings {
  return { kind: "sfq", limitPackets: settings.number("maxqueue_"), bucketCount: positive(settings, "buckets_") };
}

function drrOf(settings: Settings): DrrSettings {
  return {
    kind: "drr",
    limitBytes: settings.number("blimit_"),
    bucketCount: positive(settings, "buckets_"),
    quantumBytes: positive(settings, "quantum_"),
    masksSource: settings.flag("mask_"),
  };
}

function fqOf(laneSettings: Settings): FqSettings {
  return { kind: "fq", lane: dropTailOf(laneSettings) };
}

/** Each flow gets a new DropTail queue, so only that class's defaults set the limit. */
class FairQueue extends QueueObject {
  translate(): FqSettings {
    const { objects } = this.context;
    const laneType = toText(objects.classVariable("FQLink", "queueManagement_") ?? "");
    if (laneType !== "DropTail") throw unsupported(`FQ over ${laneType} queues`);
    return objects.defaultsOf("Queue/DropTail").derive(fqOf);
  }
}

type PerFlowKind = "gps" | "idling" | "priority";

class PerFlowQueue extends QueueObject {
  byFlowId: ReadonlyMap<number, number> = new Map();
  kind: PerFlowKind = "gps";

  translate(): QueueSettings {
    return { kind: this.kind, lane: this.settings.derive(dropTailOf), byFlowId: this.byFlowId };
  }
}

/** `check` gives what is wrong with a flow's new number, given those of all flows. */
function perFlowClass(
  name: string,
  kind: PerFlowKind,
  method: string,
  check: (value: number, all: number[]) => string | undefined,
): NsClass {
  return nsClass<PerFlowQueue>({
    name,
    superclass: "Queue",
    create: (birth) => Object.assign(new PerFlowQueue(birth), { kind }),
    variables: { queue_in_bytes_: bool(false), mean_pktsize_: int(500) },
    methods: {
      [method](queue: PerFlowQueue, args) {
        checkArgs(args, 2, 2, `${method} flowId ${method}`);
        const value = readReal(args[1]);
        const byFlowId = new Map(queue.byFlowId).set(readInt(args[0]), value);
        const fault = check(value, [...byFlowId.values()]);
        if (fault) throw new TclError(`bad ${method} "${toText(args[1])}": ${fault}`);
        queue.byFlowId = byFlowId;
        queue.refresh();
      },
    },
  });
}

/** Shares such as ten of 0.1 add up to a little more than 1. */
const WHOLE_LINK = 1 + 1e-9;

function checkShares(share: number, shares: number[]): string | undefined {
  const isValid = share > 0 && shares.reduce((sum, other) => sum + other) <= WHOLE_LINK;
  return isValid ? undefined : "shares must be above 0 and add up to at most 1";
}

export const SCHEDULER_CLASSES = [
  nsClass<QueueObject>({
    name: "Queue/SFQ",
    superclass: "Queue",
    create: plainQueue(sfqOf),
    variables: { maxqueue_: int(40), buckets_: int(16) },
  }),
  nsClass<QueueObject>({
    name: "Queue/DRR",
    superclass: "Queue",
    create: plainQueue(drrOf),
    variables: { blimit_: int(25_000), buckets_: int(10), quantum_: int(250), mask_: int(0) },
    methods: Object.fromEntries(
      ["blimit", "buckets", "quantum", "mask"].map((name) => [
        name,
        (queue, args) => {
          checkArgs(args, 1, 1, `${name} value`);
          queue.setVariable(`${name}_`, args[0]);
        },
      ]),
    ),
  }),
  nsClass<FairQueue>({
    name: "Queue/FQ",
    superclass: "Queue",
    create: (birth) => new FairQueue(birth),
    variables: { secsPerByte_: live<FairQueue>(real(0), ({ link }) => (link ? 8 / link.link.bitsPerSecond : 0)) },
  }),
  nsClass({ name: "FQLink", superclass: "SimpleLink", defaults: { queueManagement_: "DropTail" } }),
  perFlowClass("Queue/GPS", "gps", "weight", (weight) => (weight > 0 ? undefined : "it must be above 0")),
  perFlowClass("Queue/Idling", "idling", "share", checkShares),
  perFlowClass("Queue/Priority", "priority", "rank", (rank) =>
    rank === (rank | 0) ? undefined : "it must be a whole number",
  ),
];
