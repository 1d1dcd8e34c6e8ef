import type { DropTailSettings } from "../../network/queue.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { bool, int } from "../tables/variables.js";
import { bufferOf, plainQueue, printMeanLength, type QueueObject } from "./queue.js";

export function dropTailOf(settings: Settings): DropTailSettings {
  return { kind: "drop-tail", ...bufferOf(settings), dropsFront: settings.flag("drop_front_") };
}

export const DROP_TAIL_CLASSES = [
  nsClass<QueueObject>({
    name: "Queue/DropTail",
    superclass: "Queue",
    create: plainQueue(dropTailOf),
    variables: {
      drop_front_: bool(false),
      queue_in_bytes_: bool(false),
      mean_pktsize_: int(500),
      summarystats_: bool(false),
    },
    methods: {
      printstats: printMeanLength,
      "shrink-queue": (queue) => queue.context.warn("shrink-queue is not modelled: the queue drains to its new limit"),
    },
  }),
  // It favours the packets of wireless routing protocols, so on a wire it is a DropTail.
  nsClass<QueueObject>({
    name: "Queue/DropTail/PriQueue",
    superclass: "Queue/DropTail",
    defaults: { Prefer_Routing_Protocols: 1 },
  }),
];
