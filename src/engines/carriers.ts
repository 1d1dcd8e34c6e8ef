import { createEventCarrier } from "./events/index.js";
import { createFewFlowCarrier } from "./fluid/few/index.js";
import type { CarrierChoice } from "./fluid/postings.js";
import { createManyFlowCarrier } from "./fluid/many/index.js";
import type { EngineOptions } from "./options.js";
import { createSteppedCarrier } from "./stepped/index.js";

/** The methods that advance the fluid under these options. */
export function carriersFor({ engine, model }: EngineOptions): CarrierChoice {
  if (engine === "events") return { many: createEventCarrier, isUndivided: true };
  if (engine === "stepped") return { many: createSteppedCarrier, isUndivided: true };
  return { many: createManyFlowCarrier, few: model === "default" ? createFewFlowCarrier : undefined };
}
