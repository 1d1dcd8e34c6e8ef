import type { Link } from "../../network/topology.js";
import type { CarriedFlow } from "./carried-flow.js";
import type { Carrier, FluidStatistics } from "./carrier.js";
import type { Crowding } from "./crowding.js";

export type Regime = "few" | "many";

/** A carrier at work. */
export interface Posting {
  island: Island;
  readonly carrier: Carrier;
  readonly regime: Regime;
  readonly statistics: FluidStatistics;
  /** Those that its flows have crossed. */
  readonly links: Link[];
  readonly flows: Set<CarriedFlow>;
  frontSeconds: number;
}

const FIRST_DWELL_SECONDS = 1;

/** Links that flows join to each other and to no other link. */
export class Island {
  readonly links: Link[] = [];
  plannedFlows = 0;
  posting: Posting | undefined = undefined;
  /** How long it must stay sparse before its flows are followed one by one again. */
  dwellSeconds = FIRST_DWELL_SECONDS;
  sparseSinceSeconds: number | undefined = undefined;

  constructor(readonly crowding: Crowding) {}

  /** What it would cost to move it into another. */
  get weight(): number {
    return this.links.length + (this.posting?.flows.size ?? 0);
  }
}
