import type { Forecast } from "../network/forecast.js";

export const FLUID_MODELS = ["default", "fsim", "mgt"] as const;
export const FLUID_ENGINES = ["adaptive", "stepped", "events"] as const;

/** Which flows are real packets. The others are fluid. */
export type PacketChoice =
  | { readonly kind: "choose"; readonly isDefault?: boolean }
  | { readonly kind: "none" }
  | { readonly kind: "all" }
  | { readonly kind: "auto" }
  | { readonly kind: "flow-ids"; readonly flowIds: readonly number[] }
  | { readonly kind: "share"; readonly share: number };

/** The wall clock that `--realtime` paces a run by. */
export interface WallClock {
  nowSeconds(): number;
  sleep(seconds: number): void;
}

export interface EngineOptions {
  readonly engine: (typeof FLUID_ENGINES)[number];
  readonly model: (typeof FLUID_MODELS)[number];
  readonly solver: "dopri5" | "rk4" | "odex";
  /** The relative error allowed in a step. Each system scales its own default by this over DEFAULT_TOLERANCE. */
  readonly tolerance: number;
  /** For `rk4` and the stepped engine. */
  readonly stepSeconds: number;
  readonly seed: number;
  readonly packets: PacketChoice;
  readonly wantsBounds: boolean;
  readonly realtime: WallClock | undefined;
  /** Asked at the start. */
  readonly forecast: () => Forecast;
}

export const DEFAULT_TOLERANCE = 1e-3;

export const DEFAULT_ENGINE_OPTIONS: EngineOptions = {
  engine: "adaptive",
  model: "default",
  solver: "dopri5",
  tolerance: DEFAULT_TOLERANCE,
  stepSeconds: 0.001,
  seed: 1,
  packets: { kind: "none" },
  wantsBounds: false,
  realtime: undefined,
  forecast: () => ({ horizonSeconds: Infinity, demands: [], setsPacketLevel: false }),
};
