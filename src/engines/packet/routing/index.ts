import { CentralRouter } from "./central-router.js";
import type { Router, RouterContext } from "./router.js";

export function createRouter(context: RouterContext): Router {
  return new CentralRouter(context, context.network.routing.protocol !== "static");
}
