/** What `Agent/TFRC` and DCCP's TFRC have beyond the settings of any sender. */
export interface TfrcSettings {
  readonly initialBytesPerSecond: number;
  /** It sends without end once started, whatever an application gives it. */
  readonly isEndless: boolean;
  /** A message that finds this many packets waiting is dropped. */
  readonly backlogLimitPackets: number;
  /** The weight of the old mean in the smoothed round trip. */
  readonly roundTripMemory: number;
  /** Each gap between packets varies by up to this share of itself. */
  readonly gapJitter: number;
  /** Sends more slowly while the latest round trip is above the mean. */
  readonly dampsOscillation: boolean;
  /** After a loss, sends no faster than the receiver has received, and otherwise `conservativeGrowth` times as fast. */
  readonly isConservative: boolean;
  readonly conservativeGrowth: number;
  /** For this many reports, a falling rate may stay above what the receiver's rate allows. */
  readonly heavyRounds: number;
  readonly slowStartGrowth: number;
  /** In slow start the rate climbs to each new value packet by packet. */
  readonly rampsUp: boolean;
  /** The equation's `b`. */
  readonly packetsPerAck: number;
  /** Falling silent for want of data halves the rate down to the initial one, or with `twice-initial` only from twice that. */
  readonly idleFloor: "none" | "initial" | "twice-initial";
  /** `idleFix_`: a slow start that has had too little data keeps the initial rate. */
  readonly sparesIdleSlowStart: boolean;
  /** TFRC-SP (RFC 4828): the rate of a TCP with large packets, less the headers of its own small ones. */
  readonly smallPackets?: {
    readonly fairPacketBytes: number;
    readonly headerBytes: number;
    readonly maxPacketsPerSecond: number;
  };
  /** The variables that the script has changed, of those that only packets follow. */
  readonly packetOnlyVariables?: readonly string[];
}

export interface TfrcSinkSettings {
  readonly reportsPerRoundTrip: number;
  /** A packet is lost once this many later ones have come. */
  readonly reorderingPackets: number;
  /** A loss begins no new event until the sender has heard of the last one. */
  readonly waitsForNewRound: boolean;
  /** How loss events make a ratio. A window holds `windowEvents` events, or as many as the sending rate implies. */
  readonly estimator: "intervals" | "moving-average" | "rate-window" | "event-window";
  readonly intervalCount: number;
  /** The open interval takes the weight of the newest closed one, so that closing it makes no jump. */
  readonly isSmooth: boolean;
  /** The least weight that a long open interval leaves to the others; 1 turns discounting off. */
  readonly leastDiscount: number;
  /** The first interval is made up, as the one that would give the present rate. */
  readonly seedsHistory: boolean;
  /** `ShortIntervals_`: how the losses are counted in an interval shorter than `shortRoundTrips`. */
  readonly shortIntervalRule: number;
  readonly shortRoundTrips: number;
  readonly averageMemory: number;
  readonly windowEvents: number;
  readonly windowLimitPackets: number;
  /** The variables that the script has changed, of those that only packets follow. */
  readonly packetOnlyVariables?: readonly string[];
}

/** The packets from one loss event to the next. */
export interface LossInterval {
  packets: number;
  losses: number;
  isShort: boolean;
  roundTrips: number;
  discount: number;
}

export const DEFAULT_TFRC_SETTINGS: TfrcSettings = {
  initialBytesPerSecond: 300,
  isEndless: false,
  backlogLimitPackets: Infinity,
  roundTripMemory: 0.95,
  gapJitter: 0,
  dampsOscillation: true,
  isConservative: false,
  conservativeGrowth: 1.5,
  heavyRounds: 0,
  slowStartGrowth: 2,
  rampsUp: true,
  packetsPerAck: 1,
  idleFloor: "initial",
  sparesIdleSlowStart: true,
};

export const DEFAULT_TFRC_SINK_SETTINGS: TfrcSinkSettings = {
  reportsPerRoundTrip: 1,
  reorderingPackets: 1,
  waitsForNewRound: true,
  estimator: "intervals",
  intervalCount: 8,
  isSmooth: true,
  leastDiscount: 0.5,
  seedsHistory: true,
  shortIntervalRule: 0,
  shortRoundTrips: 2,
  averageMemory: 0.75,
  windowEvents: 4,
  windowLimitPackets: 100_000,
};
