import type { CarrierFactory } from "../carrier.js";
import { FewFlowCarrier } from "./few-flow-carrier.js";

/** Follows each flow's window and losses. It suits islands with up to about a dozen TCP flows on any link. */
export const createFewFlowCarrier: CarrierFactory = (context) => new FewFlowCarrier(context);
