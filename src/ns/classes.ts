import type { Declarations } from "../network/declarations.js";
import { AGENT_CLASSES } from "./agents/index.js";
import { controlClasses } from "./agents/tcp-controls.js";
import { APPLICATION_CLASSES } from "./applications/index.js";
import { DOMAIN_CLASSES } from "./domains/index.js";
import { ERROR_CLASSES } from "./errors/index.js";
import { IDLE_DEFAULT_CLASSES } from "./idle-defaults.js";
import { LAN_CLASSES } from "./lan/index.js";
import { TAGGER_CLASSES } from "./monitors/tagger.js";
import { ROUTING_CLASSES } from "./routing/index.js";
import { FLOW_MONITOR_CLASSES } from "./monitors/flow-monitor.js";
import { LINK_MONITORING } from "./monitors/link-monitoring.js";
import { QUEUE_MONITOR_CLASSES } from "./monitors/queue-monitor.js";
import { STATISTICS_CLASSES } from "./monitors/statistics.js";
import { PACKMIME_VARIABLE_CLASSES } from "./random/packmime.js";
import { RNG_CLASS } from "./random/rng.js";
import { RANDOM_VARIABLE_CLASSES } from "./random/variables.js";
import { SIMULATOR_BUILDING } from "./simulator/building.js";
import { SIMULATOR_CLASSES } from "./simulator/simulator.js";
import { TIMER_CLASS } from "./simulator/timer.js";
import { SIMULATOR_TRACING } from "./tracing/simulator-methods.js";
import { TRACE_CLASSES } from "./tracing/trace-objects.js";
import { queueClasses } from "./queues/index.js";
import type { NsClass } from "./tables/ns-class.js";
import { DELAYER_CLASSES } from "./topology/delayer.js";
import { LINK_CLASSES } from "./topology/link.js";
import { NODE_CLASS } from "./topology/node.js";

/** Every class that a script can use. A superclass comes before its subclasses, and a class before additions to it. */
export const nsClasses = (declarations: Declarations): NsClass[] => [
  ...SIMULATOR_CLASSES,
  SIMULATOR_BUILDING,
  SIMULATOR_TRACING,
  TIMER_CLASS,
  NODE_CLASS,
  ...LINK_CLASSES,
  ...DELAYER_CLASSES,

  RNG_CLASS,
  ...RANDOM_VARIABLE_CLASSES,
  ...PACKMIME_VARIABLE_CLASSES,
  ...STATISTICS_CLASSES,
  ...QUEUE_MONITOR_CLASSES,
  ...FLOW_MONITOR_CLASSES,
  ...LINK_MONITORING,
  ...TAGGER_CLASSES,
  ...AGENT_CLASSES,
  ...controlClasses(declarations.controls),
  ...APPLICATION_CLASSES,
  ...queueClasses(declarations.queues),
  ...TRACE_CLASSES,
  ...ROUTING_CLASSES,
  ...LAN_CLASSES,
  ...ERROR_CLASSES,
  ...DOMAIN_CLASSES,
  ...IDLE_DEFAULT_CLASSES,
];
