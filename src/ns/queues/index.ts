import type { NsClass } from "../tables/ns-class.js";
import { CBQ_CLASSES } from "./cbq.js";
import { CONTROLLER_CLASSES } from "./controllers.js";
import { DIFFSERV_CLASSES } from "./diffserv.js";
import { DROP_TAIL_CLASSES } from "./drop-tail.js";
import { QUEUE_CLASS } from "./queue.js";
import { RED_CLASS } from "./red.js";
import { SCHEDULER_CLASSES } from "./schedulers.js";
import { XCP_CLASS } from "./xcp.js";

export const QUEUE_CLASSES: readonly NsClass[] = [
  QUEUE_CLASS,
  ...DROP_TAIL_CLASSES,
  RED_CLASS,
  ...CONTROLLER_CLASSES,
  ...SCHEDULER_CLASSES,
  ...CBQ_CLASSES,
  ...DIFFSERV_CLASSES,
  XCP_CLASS,
];
