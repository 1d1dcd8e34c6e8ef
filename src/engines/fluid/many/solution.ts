import { Integrator } from "../../../solver/integrator.js";
import type { DelaySystem } from "../../../solver/system.js";
import { DEFAULT_TOLERANCE, type EngineOptions } from "../../options.js";
import { CLASS_CELLS, GATE_CELLS } from "./cells.js";
import { QueueBook } from "./queue-book.js";
import { Table } from "./table.js";

/** All that is known of an island up to the end of the last step. */
export class Solution {
  readonly integrator: Integrator;
  readonly gates = new Table(GATE_CELLS);
  readonly classes = new Table(CLASS_CELLS);
  readonly queues = new QueueBook(this.gates);
  /** Multiplies every absolute tolerance. */
  readonly toleranceScale: number;
  /** No state relaxes faster, so that one fast link or short round trip does not set the step for all. */
  fastestPerSecond = 200.5;

  constructor(system: DelaySystem, options: EngineOptions, startSeconds: number) {
    const { solver: method, tolerance, stepSeconds } = options;
    this.integrator = new Integrator(system, { method, tolerance, stepSeconds }, startSeconds);
    this.toleranceScale = tolerance / DEFAULT_TOLERANCE;
  }

  step(limitSeconds: number): number {
    const { integrator } = this;
    const endSeconds = integrator.step(limitSeconds);
    this.gates.record(integrator.stepStartTime, endSeconds);
    this.classes.record(integrator.stepStartTime, endSeconds);
    return endSeconds;
  }

  /** Discards what lies after this time. */
  cutAt(timeSeconds: number): void {
    this.integrator.truncate(Math.min(timeSeconds, this.integrator.time));
    this.gates.cutAt(timeSeconds);
    this.classes.cutAt(timeSeconds);
    this.queues.cutAt(timeSeconds);
  }

  /** A remembered component at any time, back to the longest delay. */
  pastValue(component: number, track: number, timeSeconds: number): number {
    const { integrator } = this;
    if (timeSeconds >= integrator.stepStartTime) return integrator.valueAt(component, timeSeconds);
    integrator.history.locate(timeSeconds, 0);
    return integrator.history.value(track);
  }
}
