/** Raised when a field changes its meaning or goes. New fields may come without it. */
export const RESULTS_VERSION = 1;
