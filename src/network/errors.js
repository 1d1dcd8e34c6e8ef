/** A fault in what is simulated, or something that is not modelled. The ns layer adds the script's file and line. */
export class SimulationError extends Error {}
