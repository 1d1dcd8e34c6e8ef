/** What a congestion control may look at. It describes one flow, or the typical flow of a class. */
export interface WindowView {
  windowPackets: number;
  roundTripSeconds: number;
  minRoundTripSeconds: number;
  maxRoundTripSeconds: number;
  secondsSinceCut: number;
  /** What `peakAfterLoss` gave at the last cut; 0 before the first. */
  peakWindowPackets: number;
  /** The window with which congestion avoidance began after that cut. If absent, a law works it out from the peak. */
  windowAfterCutPackets?: number;
  /** The round trips since then. If absent, a law works them out from the time. */
  roundsSinceCut?: number;
}

/** A congestion control's increase and decrease, for the fluid and the packet engine alike. */
export interface WindowLaw {
  /** Packets gained in a loss-free round trip of congestion avoidance with every packet acknowledged. May be negative. */
  growthPerRoundTrip(view: WindowView): number;
  /** The slow-start threshold after a loss or a mark. */
  windowAfterLoss(view: WindowView): number;
  /** The window that a law such as CUBIC remembers from a loss. */
  peakAfterLoss?(view: WindowView): number;
  /** One packet if absent. */
  slowStartGrowthPerAck?(view: WindowView): number;
  /** Asked once in each round of slow start: the window with which to leave it, or undefined to stay. */
  windowOnLeavingSlowStart?(view: WindowView): number | undefined;
}
