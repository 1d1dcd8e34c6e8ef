import type { ErrorModel } from "../../network/error-model.js";
import type { RandomStream } from "../../network/random-stream.js";
import { createErrorProcess, type ErrorProcess } from "./error-process.js";
import { hitThreshold, meanLossRatio, nextHitPosition } from "./fluid-loss.js";

/** A short run hangs on where its few losses fall, so this many packets meet ns-2's own draws. */
const FORESEEN_PACKETS = 50_000;

/** Which packets an error model hits, found without looking at each. Positions count all that come, from 0. */
export class ErrorPattern {
  /** All before this have been judged. */
  private position = 0;
  /** The next hit, once it is known. */
  private hitPosition = NaN;
  /** The script's own draws, and how many of them have been used. */
  private readonly foresee: (() => number) | undefined;
  private foreseenPackets = 0;
  private process: ErrorProcess | undefined = undefined;

  constructor(
    private readonly model: ErrorModel,
    private readonly random: RandomStream,
  ) {
    this.foresee = model.kind === "uniform" ? model.foreseeDraws?.() : undefined;
  }

  /** The model has been edited, or these packets have gone by unjudged. */
  restartAt(position: number): void {
    this.position = Math.max(this.position, Math.floor(position));
    this.hitPosition = NaN;
  }

  /** No packet before this one is hit. A model that goes by time or by spells can only tell packet by packet. */
  safeUntil(packetBytes: number): number {
    if (Number.isNaN(this.hitPosition)) this.hitPosition = this.findHit(packetBytes);
    return Number.isNaN(this.hitPosition) ? this.position : this.hitPosition;
  }

  /** Judges the packets up to this position, and returns the first that is hit. */
  takeHit(lastPosition: number, packetBytes: number, nowSeconds: number): number | undefined {
    while (this.safeUntil(packetBytes) <= lastPosition) {
      const position = this.safeUntil(packetBytes);
      const isKnown = !Number.isNaN(this.hitPosition);
      this.restartAt(position + 1);
      if (isKnown || (this.process ??= createErrorProcess(this.model, this.random))(packetBytes, nowSeconds))
        return position;
    }
    this.position = Math.max(this.position, Math.floor(lastPosition) + 1);
    return undefined;
  }

  private findHit(packetBytes: number): number {
    const { model, foresee } = this;
    if (!model.isEnabled) return Infinity;
    if (model.kind !== "uniform") return nextHitPosition(model, this.position, packetBytes) ?? NaN;
    const threshold = hitThreshold(model, packetBytes);
    if (foresee && threshold > 0) {
      while (this.foreseenPackets < FORESEEN_PACKETS) {
        const position = this.foreseenPackets++;
        if (foresee() < threshold && position >= this.position) return position;
      }
    }
    const from = Math.max(this.position, this.foreseenPackets === FORESEEN_PACKETS ? FORESEEN_PACKETS : 0);
    const ratio = meanLossRatio(model, packetBytes);
    return ratio > 0 ? from + Math.floor(Math.log(this.random.uniform()) / Math.log1p(-ratio)) : Infinity;
  }
}
