import { AGENT_CLASSES } from "./agents/index.js";
import { APPLICATION_CLASSES } from "./applications/index.js";
import { ERROR_CLASSES } from "./errors/index.js";
import { LAN_CLASSES } from "./lan/index.js";
import { ROUTING_CLASSES } from "./routing/index.js";
import { QUEUE_CLASSES } from "./queues/index.js";
import { TOKEN_BUCKET_CLASSES } from "./queues/token-bucket.js";
import type { NsClass } from "./tables/ns-class.js";
import { LINK_CLASSES } from "./topology/link.js";
import { NODE_CLASS } from "./topology/node.js";

/** Every class that a script can use. A superclass comes before its subclasses, and a class before additions to it. */
export const NS_CLASSES: readonly NsClass[] = [
  NODE_CLASS,
  ...LINK_CLASSES,
  // Lists from other folders follow.
  ...AGENT_CLASSES,
  ...APPLICATION_CLASSES,
  ...QUEUE_CLASSES,
  ...ROUTING_CLASSES,
  ...LAN_CLASSES,
  ...ERROR_CLASSES,
  // It adds to Simulator and Agent.
  ...TOKEN_BUCKET_CLASSES,
];
