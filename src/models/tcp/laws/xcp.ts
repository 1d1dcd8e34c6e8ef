import {
  type Acks,
  type CongestionState,
  type Law,
  type PoolCoefficients,
  type PoolView,
  sawtooth,
} from "../congestion-control.js";
import { Reno } from "./reno.js";

/** XCP (Katabi, Handley and Rohrs 2002): routers say how the window is to change. Losses are Reno's. */
class Xcp extends Reno {
  /** With no router to hold it back, its greed is taken to double the window in each round. */
  override onAcks(state: CongestionState, acks: Readonly<Acks>): void {
    if (acks.isRecovering || acks.isHeld) return;
    const packets = state.cwndPackets + (acks.grantedPackets ?? acks.packets);
    state.cwndPackets = Math.max(1, Math.min(packets, this.settings.maxCwndPackets || Infinity));
  }

  override inPool({ grantedPackets, windowPackets }: Readonly<PoolView>): PoolCoefficients {
    return { ...sawtooth(grantedPackets ?? windowPackets, 1 - this.keptShare), relativeVariance: 0 };
  }
}

export const XCP: Law = {
  name: "xcp",
  isChosen: ({ protocol }) => protocol === "xcp",
  create: (settings) => new Xcp(settings),
};
