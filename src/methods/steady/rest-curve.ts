// The states in which a discipline can be at rest, in order from empty to full.
import { fluidLength } from "../../models/queues/buffer.js";
import type { FluidQueueLaw, QueueLoad } from "../../models/queues/fluid-queue-law.js";
import { adaptiveTarget, curveOf } from "../../models/queues/red-curves.js";
import type { RedSettings } from "../../models/queues/red.js";
import type { QueueSettings } from "../../network/queue.js";

/** A queue at rest, short of overflow. */
export interface RestPoint extends QueueLoad {
  /** For a packet of the mean size. */
  earlyRatio: number;
  markShare: number;
}

export interface RestCurve {
  /** The share of the link that it lets flows have. */
  readonly utilisation: number;
  /** Whether a packet's chance of an early drop goes by its size. */
  readonly scalesBySize: boolean;
  /** Fills in the point, given its traffic, at a position from 0 to 1. */
  place(point: RestPoint, position: number, bufferBytes: number): void;
}

/** The part of `position` that lies in the first, second or third third, from 0 to 1. */
function third(position: number, which: 0 | 1 | 2): number {
  return Math.max(0, Math.min(1, 3 * position - which));
}

/** The queue rises to a target, stays there while a controller has room to act, and rises again. */
function heldAt(targetBytes: number, position: number, bufferBytes: number): number {
  const heldBytes = Math.max(0, Math.min(targetBytes, bufferBytes));
  return heldBytes * third(position, 0) + (bufferBytes - heldBytes) * third(position, 2);
}

const TAIL_DROP: RestCurve = {
  utilisation: 1,
  scalesBySize: false,
  place(point, position, bufferBytes) {
    point.waitingBytes = position * bufferBytes;
    point.earlyRatio = point.markShare = 0;
  },
};

/** At rest RED's average is its queue. Adaptive RED holds that in the middle of its thresholds while it can. */
function redCurve(settings: RedSettings, law: FluidQueueLaw): RestCurve {
  const state = new Float64Array(law.stateCount);
  const curve = curveOf(settings);
  const target = (adaptiveTarget(curve, "low") + adaptiveTarget(curve, "high")) / 2;
  const adaptation = settings.adaptation?.rule === "floyd" ? settings.adaptation : undefined;
  law.initialise(state, new Float64Array(law.stateCount), 0);
  return {
    utilisation: 1,
    scalesBySize: settings.scalesByPacketSize,
    place(point, position, bufferBytes) {
      if (adaptation) {
        const { lowestProbability, highestProbability } = adaptation;
        point.waitingBytes = heldAt(target * (settings.countsBytes ? 1 : point.packetBytes), position, bufferBytes);
        state[1] = lowestProbability + (highestProbability - lowestProbability) * third(position, 1);
      } else point.waitingBytes = position * bufferBytes;
      state[0] = fluidLength(settings, point);
      point.earlyRatio = law.earlyRatio(state, 0, point, point.packetBytes);
      point.markShare = settings.marks ? law.markShare(state, 0, point) : 0;
    },
  };
}

/** An integral controller is at rest only with the queue at its target, or its probability at an end. */
function controllerCurve(
  targetBytes: (packetBytes: number) => number,
  marks: boolean,
  scalesBySize: boolean,
  utilisation = 1,
): RestCurve {
  return {
    utilisation,
    scalesBySize,
    place(point, position, bufferBytes) {
      point.waitingBytes = heldAt(targetBytes(point.packetBytes), position, bufferBytes);
      point.earlyRatio = third(position, 1);
      point.markShare = marks ? 1 : 0;
    },
  };
}

export function restCurveOf(settings: QueueSettings, law: FluidQueueLaw): RestCurve {
  if (settings.kind === "red") return redCurve(settings, law);
  if (settings.kind !== "pi" && settings.kind !== "rem" && settings.kind !== "virtual-queue") return TAIL_DROP;
  if (settings.kind !== "pi" && settings.marks && !settings.meetsEcn) return TAIL_DROP;
  if (settings.kind === "virtual-queue") {
    return controllerCurve(() => 0, settings.marks, false, Math.min(1, settings.targetUtilisation));
  }
  return controllerCurve(
    (packetBytes) => settings.targetPackets * (settings.countsBytes ? settings.meanPacketBytes : packetBytes),
    settings.marks,
    settings.kind === "pi" ? settings.scalesByPacketSize : settings.countsBytes,
  );
}
