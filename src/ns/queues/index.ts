import type { QueueDeclaration, QueueSettings } from "../../network/queue.js";
import { toText } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { type NsClass, nsClass } from "../tables/ns-class.js";
import { live, real } from "../tables/variables.js";
import { CBQ_CLASSES } from "./cbq.js";
import { declarationOf, declaredClass, DeclaredQueue } from "./declared-queue.js";
import { DIFFSERV_CLASSES } from "./diffserv.js";
import { QUEUE_CLASS } from "./queue.js";
import { TOKEN_BUCKET_CLASSES } from "./token-bucket.js";
import { XCP_CLASSES } from "./xcp.js";

class FairQueue extends DeclaredQueue {
  override get linkClass(): string {
    return "FQLink";
  }

  override translate(): QueueSettings {
    const laneType = toText(this.context.objects.classVariable("FQLink", "queueManagement_") ?? "");
    if (laneType !== "DropTail") throw unsupported(`FQ over ${laneType} queues`);
    return super.translate();
  }
}

export function queueClasses(declarations: readonly QueueDeclaration[]): NsClass[] {
  return [
    QUEUE_CLASS,
    ...declarations.map(declaredClass),
    nsClass<DeclaredQueue>({
      name: "Queue/DropTail",
      methods: {
        "shrink-queue": (queue) =>
          queue.request("shrink", queue.settings.flag("queue_in_bytes_") ? Infinity : queue.settings.number("limit_")),
      },
    }),
    // It favours the packets of wireless routing protocols, so on a wire it is a DropTail.
    { name: "Queue/DropTail/PriQueue", superclass: "Queue/DropTail", defaults: { Prefer_Routing_Protocols: 1 } },
    nsClass<FairQueue>({
      name: "Queue/FQ",
      create: (birth) => new FairQueue(birth, declarationOf(birth.context, "Queue/FQ")),
      variables: { secsPerByte_: live<FairQueue>(real(0), ({ link }) => (link ? 8 / link.link.bitsPerSecond : 0)) },
    }),
    { name: "FQLink", superclass: "SimpleLink", defaults: { queueManagement_: "DropTail" } },
    ...CBQ_CLASSES,
    ...DIFFSERV_CLASSES,
    ...XCP_CLASSES,
    ...TOKEN_BUCKET_CLASSES,
  ];
}
