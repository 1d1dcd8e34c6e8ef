import type { WindowLaw, WindowView } from "../window-law.js";
import { BIC_KEPT_SHARE, BIC_MAX_STEP_PACKETS, convergingPeak, countedStepPackets } from "./bic.js";

const PACKETS_PER_SECOND_CUBED = 410 / 1024;
export const MAX_PROBE_PACKETS_PER_SECOND = 10 * BIC_MAX_STEP_PACKETS;
const GROWTH_BEFORE_FIRST_LOSS = 1 / 50;
const IDLING_STEP_PACKETS = 0.01;
/** The increase that gives Reno's mean rate with CUBIC's gentler decrease. */
const FRIENDLY_STEP_PACKETS = (3 * (1 - BIC_KEPT_SHARE)) / (1 + BIC_KEPT_SHARE);

function stepTowardsCurve(view: WindowView, startPackets: number): number {
  const plateauPackets = Math.max(view.peakWindowPackets, startPackets);
  const secondsToPlateau = Math.cbrt((plateauPackets - startPackets) / PACKETS_PER_SECOND_CUBED);
  const pastPlateauSeconds = view.secondsSinceCut + view.minRoundTripSeconds - secondsToPlateau;
  const step = plateauPackets + PACKETS_PER_SECOND_CUBED * pastPlateauSeconds ** 3 - view.windowPackets;
  return pastPlateauSeconds < 0 ? step : Math.min(step, MAX_PROBE_PACKETS_PER_SECOND * view.minRoundTripSeconds);
}

/**
 * CUBIC 2.1, as Linux 2.6.22 has it. In each round trip the window closes its distance to a cubic curve that levels
 * off at the last peak, or to the window that Reno would have by now if that is larger.
 */
export function cubicLaw(): WindowLaw {
  return {
    growthPerRoundTrip(view) {
      const { windowPackets, peakWindowPackets } = view;
      if (peakWindowPackets === 0) {
        return Math.max(
          countedStepPackets(GROWTH_BEFORE_FIRST_LOSS * windowPackets, windowPackets),
          FRIENDLY_STEP_PACKETS,
        );
      }
      const startPackets = view.windowAfterCutPackets ?? BIC_KEPT_SHARE * peakWindowPackets;
      // The round trip has grown with the queue since the cut, so rounds are counted at a value between its ends.
      const rounds =
        view.roundsSinceCut ??
        (2 * view.secondsSinceCut) / (view.roundTripSeconds + roundTripAtCut(view, startPackets));
      const friendlyStep = startPackets + FRIENDLY_STEP_PACKETS * rounds - windowPackets;
      const step = Math.max(stepTowardsCurve(view, startPackets), friendlyStep, IDLING_STEP_PACKETS);
      return countedStepPackets(step, windowPackets);
    },
    windowAfterLoss: (view) => BIC_KEPT_SHARE * view.windowPackets,
    peakAfterLoss: convergingPeak,
  };
}

function roundTripAtCut(view: WindowView, startPackets: number): number {
  return Math.max(view.minRoundTripSeconds, view.roundTripSeconds * Math.min(1, startPackets / view.windowPackets));
}
