// The layout of the two tables. A gate is anything on a path that can delay or lose a packet.

/** What a packet meets at a gate. */
export const WAIT_SECONDS = 0;
/** The early ratio of a packet is `EARLY_PER_PACKET + EARLY_PER_BYTE * bytes`. */
export const EARLY_PER_PACKET = 1;
export const EARLY_PER_BYTE = 2;
export const OVERFLOW_RATIO = 3;
/** What the classes bring to a gate, each second. */
export const ARRIVING_BYTES = 4;
export const ARRIVING_PACKETS = 5;
export const EARLY_DROPPED_BYTES = 6;
/** How far their bytes in flight stray from the mean: a variance, and the size of their bursts. */
export const WINDOW_VARIANCE = 7;
export const BURST_BYTES = 8;
export const MARKED_PACKETS = 9;
export const MARK_SHARE = 10;
/** What a queue holds, and what it serves and drops each second. */
export const WAITING_BYTES = 11;
export const WAITING_PACKETS = 12;
export const SERVED_BYTES = 13;
export const SERVED_PACKETS = 14;
export const DROPPED_BYTES = 15;
export const GATE_CELLS = 16;

/** What the mean flow of a class does, each second. */
export const SENT = 0;
export const DUPLICATES = 1;
export const CUTS = 2;
export const TIMEOUTS = 3;
export const ECN_RESPONSES = 4;
/** The wait on the way to the sink, times the rate of arrivals there; and times the share that arrives. */
export const WAITED = 5;
export const WAITED_PER_PACKET = 6;
// The bookkeeper fills in the rest after each step.
/** Early drops without the marks. */
export const EARLY_DROP_RATIO = 7;
/** How much later than with empty queues its packets now arrive, and their ACKs. */
export const DATA_LAG = 8;
export const ROUND_LAG = 9;
export const CLASS_CELLS = 10;
