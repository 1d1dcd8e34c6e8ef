import type { NsClass } from "../tables/ns-class.js";
import { BASIC_APPLICATION_CLASSES } from "./application.js";
import { MARKOV_CLASS } from "./markov.js";
import { OLD_CBR_CLASSES } from "./old-cbr.js";
import { RECORDED_CLASSES } from "./recorded.js";
import { TCP_APP_CLASS } from "./tcp-app.js";
import { TRAFFIC_CLASSES } from "./traffic.js";
import { PACKMIME_CLASS } from "./web/packmime.js";
import { PAGE_POOL_CLASSES } from "./web/page-pool.js";

export const APPLICATION_CLASSES: readonly NsClass[] = [
  ...BASIC_APPLICATION_CLASSES,
  TCP_APP_CLASS,
  ...TRAFFIC_CLASSES,
  MARKOV_CLASS,
  ...RECORDED_CLASSES,
  ...OLD_CBR_CLASSES,
  ...PAGE_POOL_CLASSES,
  PACKMIME_CLASS,
];
