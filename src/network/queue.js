/** The variables of a FIFO under `--bounds`. */
export const BOUND_NAMES = ["leastWaitingBytes", "mostWaitingBytes", "leastDepartedBytes", "mostDepartedBytes"];
