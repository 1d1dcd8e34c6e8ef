export { estimatedTimeoutSeconds, retransmissionTimeoutSeconds } from "./retransmission-timeout.js";
export { initialTcpState } from "./sender-state.js";
export { type DataCommand, ENDLESS_SEQUENCE_LIMIT, moveSequenceLimit } from "./sequence-limit.js";
export { tfrcPacketsPerSecond } from "./tfrc-equation.js";
