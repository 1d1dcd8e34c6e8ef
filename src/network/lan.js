import { addDetachedLink, addLink } from "./topology.js";
/** What the plain Mac adds to each packet when it paces a station. */
export const PLAIN_HEADER_BYTES = 64;
/** Fluid has one rate for each link, so the cost of framing is that of a full TCP packet and its ACK. */
const TYPICAL_PACKET_BYTES = 1040;
const TYPICAL_ACK_BYTES = 40;
const PLAIN_EFFICIENCY = TYPICAL_PACKET_BYTES / (TYPICAL_PACKET_BYTES + PLAIN_HEADER_BYTES);
export const ETHERNET_HEADER_BYTES = 14;
export const SHORTEST_FRAME_BYTES = 64;
export const INTERFRAME_GAP_BYTES = 12;
const CSMA_EFFICIENCY =
  (TYPICAL_PACKET_BYTES + TYPICAL_ACK_BYTES) /
  (TYPICAL_PACKET_BYTES + ETHERNET_HEADER_BYTES + SHORTEST_FRAME_BYTES + 2 * INTERFRAME_GAP_BYTES);
/** A rate at which nothing queues, and which keeps sums finite. */
const UNLIMITED_BITS_PER_SECOND = 1e15;
const UNLIMITED_QUEUE = {
  kind: "drop-tail",
  limitPackets: 2 ** 30,
  countsBytes: false,
  meanPacketBytes: 500,
  dropsFront: false,
};
const unlimitedQueue = () => ({ settings: UNLIMITED_QUEUE, watcher: undefined });
/** Makes a LAN of a node that has no links yet. */
export function createLan(network, node, settings) {
  const approach = addDetachedLink(
    network,
    node,
    node,
    UNLIMITED_BITS_PER_SECOND,
    settings.linkLayerSeconds,
    unlimitedQueue(),
  );
  const lan = { ...settings, node, stations: [], approach, medium: undefined };
  approach.lan = lan;
  return lan;
}
export function addStation(network, lan, member, queue) {
  const isShared = lan.access === "csma-cd";
  const bitsPerSecond = lan.bitsPerSecond * (isShared ? CSMA_EFFICIENCY : PLAIN_EFFICIENCY);
  const delaySeconds = lan.propagationSeconds + (isShared ? 0 : lan.macSeconds) + lan.linkLayerSeconds;
  const station = {
    uplink: addLink(network, member, lan.node, bitsPerSecond, delaySeconds, queue),
    downlink: addLink(network, lan.node, member, UNLIMITED_BITS_PER_SECOND, 0, unlimitedQueue()),
  };
  for (const link of [station.uplink, station.downlink]) {
    link.lan = lan;
    link.cost = 0.5;
  }
  if (isShared && lan.medium === undefined) {
    lan.medium = addDetachedLink(network, lan.node, lan.node, bitsPerSecond, delaySeconds, queue);
    lan.medium.lan = lan;
  }
  lan.stations.push(station);
  return station;
}
/** The link whose queue a station's traffic meets as fluid. */
export function fluidQueueLinkOf(lan, uplink) {
  return lan.medium ?? uplink;
}
/** A way through the network with each LAN crossing as fluid takes it: a delay, and then a queue. */
export function asFluidLinks(links) {
  if (links.every((link) => link.lan === undefined)) return links;
  return links.flatMap((link) => {
    if (link.lan === undefined) return [link];
    return link.to === link.lan.node ? [link.lan.approach, fluidQueueLinkOf(link.lan, link)] : [];
  });
}
