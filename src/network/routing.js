/** The key in `RoutingSettings.manualRoutes` of a node's route to anywhere else. */
export const DEFAULT_ROUTE = -1;
const asGiven = (links) => links;
export function defaultRouting() {
  return {
    protocol: "static",
    speakers: undefined,
    advertIntervalSeconds: 2,
    unreachableCost: 32,
    directPreference: 100,
    protocolPreference: 120,
    order: { ties: asGiven, neighbours: asGiven, branches: asGiven },
    multipathNodes: new Set(),
    manualRoutes: new Map(),
    addresses: [],
    multicast: undefined,
    hasPacketModels: false,
  };
}
