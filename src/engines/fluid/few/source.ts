import type { Checkpoint } from "../../../models/few/checkpoint.js";
import type { Curve } from "../../../models/few/curve.js";
import { INSTANT_SECONDS } from "../../../models/few/train.js";
import type { Demand, FlowProgress, FluidFlow } from "../carrier.js";

/** A total this far past a whole packet still counts as that whole packet. */
const ROUNDING_PACKETS = 1e-6;

export function wholePackets(packets: number): number {
  return Math.max(0, Math.ceil(packets - ROUNDING_PACKETS));
}

/** How many packets of a demand have begun by a time. */
export function offeredBy({ packets, packetsPerSecond, sinceSeconds }: Demand, timeSeconds: number): number {
  if (packetsPerSecond === 0) return wholePackets(packets);
  return Math.floor(packets + packetsPerSecond * (timeSeconds - sinceSeconds) + ROUNDING_PACKETS) + 1;
}

/** When the packet at this index of a demand begins. */
export function offerSeconds({ packets, packetsPerSecond, sinceSeconds }: Demand, index: number): number {
  if (packetsPerSecond > 0) return sinceSeconds + Math.max(0, index - packets) / packetsPerSecond;
  return index < wholePackets(packets) ? sinceSeconds : Infinity;
}

/** The four places where a flow's ends meet the network. */
export interface Ends {
  readonly sent: Curve;
  readonly arrived: Curve;
  readonly acksSent: Curve;
  readonly acksArrived: Curve;
}

/** Both ends of a flow: what sends, and what receives and perhaps answers. */
export interface Source {
  /** Takes up the flow's settings and demand as they are at the clock's present. */
  configure(flow: FluidFlow, resolutionSeconds: number, nowSeconds: number): void;
  /** Each goes as far towards the front as what it reads is known, and returns where that is. */
  advanceSender(frontSeconds: number): number;
  advanceReceiver(frontSeconds: number): number;
  /** When it next does something even if nothing reaches it, or Infinity. */
  readonly nextSeconds: number;
  /** When all of a finite demand was acknowledged, if that is in the last step. Otherwise Infinity. */
  readonly finishSeconds: number;
  /** The next time after this one at which a SYN leaves, as far as is known. */
  synSecondsAfter(timeSeconds: number): number;
  setWindow(cwndPackets: number, ssthreshPackets: number, nowSeconds: number): void;
  /** Fills in what only the ends know. The counts of packets sent and received are already there. */
  read(progress: FlowProgress, nowSeconds: number): void;
  saveTo(checkpoint: Checkpoint, nowSeconds: number): void;
}

/** Takes all that has reached an end which does not answer. */
export function drain(curve: Curve, frontSeconds: number): number {
  while (curve.headSeconds < frontSeconds) curve.take(curve.readyBy(frontSeconds));
  return Math.min(frontSeconds, curve.knownUntilSeconds);
}

/** Has a receiver, if there is one, answer all that is known to arrive before the front. Returns how far that is. */
export function answer(
  { arrived, acksSent }: Ends,
  receiver: { advance(untilSeconds: number): void } | undefined,
  frontSeconds: number,
): number {
  const untilSeconds = Math.min(frontSeconds, arrived.knownUntilSeconds);
  if (receiver) receiver.advance(Math.min(frontSeconds, untilSeconds + INSTANT_SECONDS));
  else drain(arrived, frontSeconds);
  acksSent.publish(untilSeconds);
  return untilSeconds;
}
