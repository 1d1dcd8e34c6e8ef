import type { CongestionState, Law } from "../congestion-control.js";
import { Reno } from "./reno.js";

/** The window grows by a whole packet once a window of ACKs has come. */
class WholePackets extends Reno {
  private countedAcks = 0;

  override onLoss(state: CongestionState, isTimeout: boolean): number {
    this.countedAcks = 0;
    return super.onLoss(state, isTimeout);
  }

  protected override stepPerAck(cwndPackets: number): number {
    return 1 / cwndPackets;
  }

  protected override avoidCongestion(cwndPackets: number, count: number): number {
    const neededAcks = Math.ceil(cwndPackets);
    const acks = Math.min(this.countedAcks, neededAcks - 1) + count;
    this.countedAcks = acks % neededAcks;
    return cwndPackets + Math.floor(acks / neededAcks);
  }
}

export const WHOLE_PACKETS: Law = { name: "whole", windowOption: 0, create: (settings) => new WholePackets(settings) };
