// Taggers tell RIO which packets are in profile.
import { PRIORITY, type PacketView } from "../../network/packet-events.js";
import { checkArgs } from "../../tcl/errors.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import { readInt } from "../tables/units.js";
import { bandwidth, live, real } from "../tables/variables.js";
import { LinkObject } from "../topology/link.js";
import { carryPacketsOnly } from "../topology/packets-only.js";
import { Flow, FlowMonitor, flowMonitorMaker, type HashClassifier } from "./flow-monitor.js";

class BucketFlow extends Flow {
  tokenBytes = this.settings.number("tbucket_");
  private filledSeconds = 0;

  isInProfile({ bytes }: PacketView, timeSeconds: number): boolean {
    const earnedBytes = ((timeSeconds - this.filledSeconds) * this.settings.number("target_rate_")) / 8;
    this.tokenBytes = Math.min(this.settings.number("bucket_depth_"), this.tokenBytes + earnedBytes);
    this.filledSeconds = timeSeconds;
    if (bytes >= this.tokenBytes) return false;
    this.tokenBytes -= bytes;
    return true;
  }
}

export const TAGGER_CLASSES: readonly NsClass[] = [
  nsClass<BucketFlow>({
    name: "QueueMonitor/ED/Flow/TB",
    superclass: "QueueMonitor/ED/Flow",
    create: (birth) => new BucketFlow(birth),
    variables: {
      target_rate_: bandwidth(128_000),
      bucket_depth_: real(10_000),
      tbucket_: live<BucketFlow>(
        real(10_000),
        (flow) => flow.tokenBytes,
        (flow, bytes) => (flow.tokenBytes = bytes),
      ),
    },
  }),
  nsClass({ name: "QueueMonitor/ED/Tagger", superclass: "QueueMonitor/ED/Flowmon" }),
  nsClass<HashClassifier>({
    name: "Classifier/Hash",
    methods: {
      "set-flowrate"(classifier, args) {
        checkArgs(args, 4, 4, "set-flowrate flowId rate depth tokens");
        const key = classifier.keyOf(0, 0, readInt(args[0]));
        const flow = classifier.slots.get(classifier.slotsByKey.get(key) ?? -1) ?? classifier.addFlow(key);
        ["target_rate_", "bucket_depth_", "tbucket_"].forEach((name, at) => flow.setVariable(name, args[at + 1]));
      },
    },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      maketbtagger: flowMonitorMaker("maketbtagger", "QueueMonitor/ED/Tagger", "QueueMonitor/ED/Flow/TB"),
      "attach-tagger"({ context }, args) {
        checkArgs(args, 2, 2, "attach-tagger link tagger");
        const object = context.expect(args[0], LinkObject, "a link");
        const tagger = context.expect(args[1], FlowMonitor, "a tagger");
        context.objects.skipHandles(1);
        carryPacketsOnly(object);
        object.link.tags = (packet) => {
          tagger.see("enqueue", context.clock.nowSeconds, packet, false);
          const flow = tagger.classifier?.classify(packet);
          return flow instanceof BucketFlow && flow.isInProfile(packet, context.clock.nowSeconds) ? PRIORITY : 0;
        };
      },
    },
  }),
];
