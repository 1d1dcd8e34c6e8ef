import type { TcpSettings } from "../../network/agents.js";
import { type WindowLaw, windowLawOf, type WindowView } from "../tcp/index.js";

/** A window law averaged over the flows of a class, each at its own point of its own sawtooth. */
export interface Sawtooth {
  /** What the mean window gains in a round trip. */
  readonly growthPackets: number;
  /** The share of the mean window that one loss event takes from the flow that it hits, if windows were all alike. */
  readonly cutShare: number;
  /** Sets the two above for this mean window. */
  observe(view: WindowView): void;
}

/** For a law that looks only at the present. */
class MemorylessSawtooth implements Sawtooth {
  growthPackets = NaN;
  cutShare = NaN;

  constructor(private readonly law: WindowLaw) {}

  observe(view: WindowView): void {
    this.growthPackets = this.law.growthPerRoundTrip(view);
    this.cutShare = 1 - this.law.windowAfterLoss(view) / view.windowPackets;
  }
}

export function sawtoothOf(settings: TcpSettings): Sawtooth {
  return new MemorylessSawtooth(windowLawOf(settings));
}
