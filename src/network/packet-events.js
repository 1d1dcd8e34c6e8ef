export const ECN_ECHO = 1;
export const WINDOW_REDUCED = 2;
export const CONGESTION_MARK = 4;
export const ECN_CAPABLE = 8;
/** Set at a drop that the queue chose to make before it was full. Flow monitors count these; traces do not show it. */
export const EARLY_DROP = 16;
export const NO_TCP_FIELDS = { ack: 0, controls: 0, headerBytes: 0, sackBlockCount: 0 };
