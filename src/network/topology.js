/** Shared by all links that have no observers or error models. */
const NONE = Object.freeze([]);
export function addNode(network) {
  const node = { id: network.nodes.length, outgoing: [], agents: [], heldModel: undefined };
  network.nodes.push(node);
  return node;
}
/** Adds a link that routing does not see. */
export function addDetachedLink(network, from, to, bitsPerSecond, delaySeconds, queue) {
  const link = {
    id: network.links.length,
    from,
    to,
    bitsPerSecond,
    delaySeconds,
    cost: 1,
    isUp: true,
    queue,
    errorsBeforeQueue: NONE,
    errorsAfterWire: NONE,
    observers: NONE,
    lan: undefined,
  };
  network.links.push(link);
  return link;
}
/** Adds one direction. As in ns-2, a later link between the same two nodes takes the traffic of an earlier one. */
export function addLink(...parts) {
  const link = addDetachedLink(...parts);
  link.from.outgoing.push(link);
  return link;
}
/** Holds the port of a routing protocol, whose packets go to no agent. */
export const PROTOCOL_AGENT = Object.freeze({ kind: "receiver", id: -1 });
/** Takes the node's lowest free port for a routing protocol. */
export function reservePort(node) {
  let port = 0;
  while (node.agents[port] !== undefined) port++;
  node.agents[port] = PROTOCOL_AGENT;
  return port;
}
/** The link in use from one node to another. */
export function linkBetween(from, to) {
  // Hubs have thousands of links, and the newest are the likeliest to be asked for.
  return from.outgoing.findLast((link) => link.to === to);
}
