import { ADDRESS_CLASSES } from "./addresses.js";
import { MULTICAST_CLASSES } from "./multicast.js";
import { PROTOCOL_CLASSES } from "./protocols.js";
import { ROUTE_TABLE_CLASSES } from "./route-tables.js";
import { RTMODEL_CLASSES } from "./rtmodel.js";

export const ROUTING_CLASSES = [
  ...PROTOCOL_CLASSES,
  ...ROUTE_TABLE_CLASSES,
  ...RTMODEL_CLASSES,
  ...ADDRESS_CLASSES,
  ...MULTICAST_CLASSES,
];
