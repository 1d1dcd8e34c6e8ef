// The papers' other methods, as the engines take them.
import type { EngineOptions } from "../engines/options.js";
import type { Methods } from "../engines/index.js";
import { Cloud } from "./domains/cloud.js";
import { createEventMethod } from "./events/index.js";
import { createSteppedMethod } from "./stepped/index.js";

const FLUID_METHODS = { adaptive: undefined, events: createEventMethod, stepped: createSteppedMethod };

export function methodsFor({ engine }: EngineOptions): Methods {
  return { fluid: FLUID_METHODS[engine], createNodeModel: (context, held) => new Cloud(context, held) };
}
