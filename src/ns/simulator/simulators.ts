import type { NsObject } from "../tables/ns-object.js";

export class Simulators {
  /** The one that `Simulator instance` gives. */
  current: NsObject | undefined;
}
