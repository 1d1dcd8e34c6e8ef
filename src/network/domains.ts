// A multi-domain model (Scheidegger, Baumgartner and Braun): clouds that only delay, joined by links that queue.

/** Measured one-way delays, in rising order. One sample is a constant delay. */
export type DelaySamples = Float64Array;

/** One direction of a bottleneck between two domains: an M/M/1/K queue. */
export interface InterDomainLink {
  readonly name: string;
  readonly bitsPerSecond: number;
  readonly delaySeconds: number;
  /** K, with the packet being sent. */
  readonly capacityPackets: number;
  readonly packetBytes: number;
}

export interface DomainPath {
  readonly name: string;
  readonly links: readonly InterDomainLink[];
  /** The delays of the domains on its way, each from the path's ingress there to its egress. */
  readonly crossings: readonly DelaySamples[];
}

export type LoadShape =
  | { readonly kind: "constant"; readonly bitsPerSecond: number }
  /** Calls that talk and pause, or users who fetch and read. */
  | {
      readonly kind: "on-off";
      readonly sources: number;
      /** Of one source while it is on. */
      readonly bitsPerSecond: number;
      readonly onSeconds: number;
      readonly offSeconds: number;
      /** Spells are exponential without it. */
      readonly paretoShape: number | undefined;
    }
  | {
      readonly kind: "video";
      readonly streams: number;
      /** The mean of one stream. */
      readonly bitsPerSecond: number;
      readonly framesPerSecond: number;
    }
  /** Each rate holds from its time until the next. Times rise. */
  | { readonly kind: "table"; readonly seconds: readonly number[]; readonly bitsPerSecond: readonly number[] };

/** An aggregate of application traffic on one path. */
export interface ApplicationLoad {
  readonly path: DomainPath;
  readonly startSeconds: number;
  readonly stopSeconds: number;
  readonly shape: LoadShape;
}

export interface MultiDomainModel {
  readonly links: readonly InterDomainLink[];
  readonly paths: readonly DomainPath[];
  readonly loads: readonly ApplicationLoad[];
}

/** A model as a node holds it. Several nodes may hold the same one, and then load the same links. */
export interface HeldModel {
  readonly model: MultiDomainModel;
  /** Packets count toward their path's load for this long. */
  readonly windowSeconds: number;
  /** The path of packets that come from one neighbour and go to another. */
  pathBetween(fromNode: number, toNode: number): DomainPath;
}
