// How the FIFOs of an island lie in the solver's state, and in two flat arrays of settings and indices.

// A queue's state. Its level is the bytes in flight beyond what the path holds: below 0 the link idles part of the
// time, and above the buffer's size it overflows.
export const LEVEL = 0;
export const WIDTH = 1;
export const PACKET_BYTES = 2;
export const STATE_COUNT = 3;

export const CAPACITY = 0;
/** One over the round trip of the flows that load it. */
export const RELAXATION = 1;
export const ROUND_TRIP = 2;
/** RED's lower threshold and whether that counts bytes; 0 for other disciplines. */
export const THRESHOLD = 3;
export const THRESHOLD_IS_BYTES = 4;
export const SCALES_BY_SIZE = 5;
/** The share of the queue's noise that gets through to RED's average. */
export const AVERAGE_NOISE = 6;
/** The round trip of the mean packet, which is how fast the senders' ACK clocks answer a change of the queue. */
export const CLOCK_SECONDS = 7;
/** The mean queue, in packets, that its steady flows would keep by their phases alone if they just filled it. */
export const PHASE_PACKETS = 8;
/** Its TCP flows, and how many others each is in step with because they have one round trip. */
export const TCP_FLOWS = 9;
export const OTHERS_IN_STEP = 10;
export const SETTINGS_COUNT = 11;

export const ROW = 0;
export const STATE = 1;
export const LAW_STATE = 2;
export const INDEX_COUNT = 3;
