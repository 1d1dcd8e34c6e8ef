import type { RandomVariable } from "./random-stream.js";

export interface ErrorModel {
  kind: "uniform";
  isEnabled: boolean;
  unit: "packet" | "byte";
  ratePerUnit: number;
  marksInsteadOfDropping: boolean;
  /** Uniform draws from the default stream if absent. */
  variable: RandomVariable | undefined;
}
