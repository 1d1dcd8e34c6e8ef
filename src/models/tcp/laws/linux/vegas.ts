import type { Acks, CongestionState, Law, PoolCoefficients, PoolView } from "../../congestion-control.js";
import { backlogKeeper } from "../vegas.js";
import { DelayControl } from "./delay-control.js";

/** Vegas as Linux has it. Its parameters count half packets. It steps from the window of the round before. */
class LinuxVegas extends DelayControl {
  private roundWindowPackets = 0;

  inPool(view: Readonly<PoolView>): PoolCoefficients {
    const coefficients = backlogKeeper(
      view,
      this.settings.parameters.alpha / 2,
      this.settings.parameters.beta / 2,
      0.5,
    );
    coefficients.growthPackets /= 2;
    return coefficients;
  }

  protected override grow(state: CongestionState, acks: Readonly<Acks>): void {
    if (!this.isOpen) return super.grow(state, acks);
    if (!this.isRoundOver(state)) return void this.slowStart(state, acks.count);
    const { cwndPackets } = state;
    if (this.hasEnoughSamples) this.steer(state, acks);
    else super.grow(state, acks);
    this.roundWindowPackets = cwndPackets;
    this.nextRound(state);
  }

  private steer(state: CongestionState, acks: Readonly<Acks>): void {
    const { alpha, beta, gamma } = this.settings.parameters;
    const roundPackets = this.roundPackets(state, acks);
    const halves = this.backlogHalves(roundPackets);
    if (state.cwndPackets > state.ssthreshPackets) {
      const aimPackets = this.roundWindowPackets + (halves > beta ? -1 : Number(halves < alpha));
      state.cwndPackets += Math.sign(aimPackets - state.cwndPackets);
    } else if (halves > gamma) {
      state.ssthreshPackets = 2;
      state.cwndPackets = Math.min(state.cwndPackets, Math.floor(roundPackets - halves / 2) + 1) + 1;
    } else {
      this.slowStart(state, acks.count);
    }
    state.cwndPackets = Math.max(2, Math.min(state.cwndPackets, this.limitPackets));
  }
}

export const LINUX_VEGAS: Law = {
  name: "vegas",
  kernelParameters: { alpha: 4, beta: 8, gamma: 2 },
  fluidWarning: "it does not see the queues of single bursts, and its own may be far shorter",
  create: (settings) => new LinuxVegas(settings),
};
