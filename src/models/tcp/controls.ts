import type { TcpSettings, TcpSinkSettings } from "../../network/agents.js";
import { blankView, PathView, relativeVarianceOf } from "../many/class-law.js";
import { sawtoothOf } from "../many/sawtooth.js";
import type { CongestionControl, PoolLaw } from "./congestion-control.js";
import { windowLawOf } from "./laws.js";

export function createCongestionControl(settings: TcpSettings): CongestionControl {
  const law = windowLawOf(settings);
  const view = { ...blankView(), peakWindowPackets: 0, minRoundTripSeconds: Infinity, maxRoundTripSeconds: 0 };
  let cutSeconds = 0;
  return {
    onRoundTrip(_, seconds) {
      view.roundTripSeconds = seconds;
      view.minRoundTripSeconds = Math.min(view.minRoundTripSeconds, seconds);
      view.maxRoundTripSeconds = Math.max(view.maxRoundTripSeconds, seconds);
    },
    onAcks(state, acks) {
      if (acks.isRecovering) return;
      const doubling = Math.max(0, Math.min(acks.count, Math.ceil(state.ssthreshPackets - state.cwndPackets)));
      view.windowPackets = state.cwndPackets += doubling;
      view.secondsSinceCut = state.nowSeconds - cutSeconds;
      if (doubling < acks.count)
        state.cwndPackets += ((acks.count - doubling) * law.growthPerRoundTrip(view)) / state.cwndPackets;
    },
    onLoss(state) {
      view.windowPackets = Math.min(Math.floor(state.cwndPackets), settings.windowLimitPackets);
      const keptPackets = law.windowAfterLoss(view);
      view.peakWindowPackets = law.peakAfterLoss?.(view) ?? 0;
      cutSeconds = state.nowSeconds;
      return Math.max(2, keptPackets);
    },
  };
}

export function poolLawOf(sender: TcpSettings, sink: TcpSinkSettings | undefined): PoolLaw {
  const sawtooth = sawtoothOf(sender);
  const path = new PathView();
  const growthPerAck = sink && sink.ackDelaySeconds > 0 && sender.congestionControl !== "cubic" ? 0.5 : 1;
  return (view, coefficients) => {
    sawtooth.view.windowPackets = view.windowPackets;
    path.roundTripSeconds = view.roundTripSeconds;
    path.minRoundTripSeconds = view.minRoundTripSeconds;
    path.grantedPackets = view.grantedPackets ?? Infinity;
    sawtooth.observe(path);
    coefficients.growthPackets = sawtooth.growthPackets * (sawtooth.growthPackets > 0 ? growthPerAck : 1);
    coefficients.lossCutShare = coefficients.markCutShare = sawtooth.cutShare;
    coefficients.relativeVariance = sawtooth.swings ? relativeVarianceOf(sawtooth.cutShare) : 0;
  };
}
