/** A fault in what is simulated, or something that is not modelled. The ns layer adds the script's file and line. */
export class SimulationError extends Error {}

/** Tells the user of an approximation. A message is printed once, however often it is given. */
export type Warn = (message: string) => void;
