import { CentralRouter } from "./central-router.js";
import { DistanceVectorSpeaker } from "./distance-vector.js";
import { DistributedRouter } from "./distributed-router.js";
import { LinkStateSpeaker } from "./link-state.js";
import { ManualRouter } from "./manual-router.js";
import type { Router, RouterContext } from "./router.js";

function createProtocol(context: RouterContext): Router | undefined {
  switch (context.network.routing.protocol) {
    case "static":
      return new CentralRouter(context, false);
    case "session":
      return new CentralRouter(context, true);
    case "distance-vector":
      return new DistributedRouter(context, DistanceVectorSpeaker);
    case "link-state":
      return new DistributedRouter(context, LinkStateSpeaker);
    case "manual":
      return undefined;
  }
}

export function createRouter(context: RouterContext): Router {
  return new ManualRouter(context, createProtocol(context));
}
