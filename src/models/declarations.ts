import type { Declarations } from "../network/declarations.js";
import { DISCIPLINES } from "./queues/index.js";
import { LAWS } from "./tcp/controls.js";

export function declarations(): Declarations {
  return { queues: DISCIPLINES.flatMap(({ declaration }) => declaration ?? []), controls: LAWS };
}
