import type { NsClass } from "../tables/ns-class.js";
import { AGENT_CLASS } from "./agent.js";
import { DATAGRAM_CLASSES } from "./datagram.js";
import { DCCP_CLASSES } from "./dccp.js";
import { FULL_TCP_CLASSES } from "./full-tcp.js";
import { LINUX_CLASS } from "./linux.js";
import { MESSAGE_CLASSES } from "./message.js";
import { RTP_CLASS } from "./rtp.js";
import { SINK_CLASSES } from "./sinks.js";
import { TCP_CLASSES } from "./tcp.js";
import { TFRC_CLASSES } from "./tfrc.js";

export const AGENT_CLASSES: readonly NsClass[] = [
  AGENT_CLASS,
  ...DATAGRAM_CLASSES,
  ...MESSAGE_CLASSES,
  RTP_CLASS,
  ...SINK_CLASSES,
  ...TCP_CLASSES,
  LINUX_CLASS,
  ...TFRC_CLASSES,
  ...FULL_TCP_CLASSES,
  ...DCCP_CLASSES,
];
