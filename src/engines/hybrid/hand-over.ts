import { wholePackets } from "../fluid/flow.js";
import type { Connection } from "../fluid/agents/connection.js";
import { firstDataSequence } from "../fluid/agents/tcp-view.js";
import type { PacketTransport } from "../packet/transport/transport.js";

/** What the fluid has sent, and has neither delivered nor lost. */
export function packetsUnderWay(connection: Connection): number {
  const { sentPackets, receivedPackets, lostPackets } = connection.totals();
  return Math.max(0, sentPackets - receivedPackets - lostPackets);
}

/** What the sink has counts as acknowledged. What was on its way there is sent again as packets. */
export function toPackets(connection: Connection, packets: PacketTransport): void {
  const state = connection.state();
  const { isConnected, deliveredPackets } = connection.flow.progress();
  const first = firstDataSequence(connection.agent.settings);
  if (isConnected) state.highestAck = first - 1 + wholePackets(deliveredPackets);
  else if (state.sentPackets > 0) {
    state.sequenceLimit -= first;
    state.sentPackets = 0;
  }
  const recalledPackets = isConnected ? Math.max(0, state.highestSent - state.highestAck) : 0;
  state.sentPackets -= recalledPackets;
  state.sentPayloadBytes -= recalledPackets * connection.agent.settings.payloadBytes;
  state.highestSent = state.highestAck;
  state.nextSequence = state.highestAck + 1;
  connection.suspend();
  packets.resume(connection.agent, state);
}

export function toFluid(connection: Connection, packets: PacketTransport): void {
  const { agent, receiver } = connection;
  const { payloadBytes, headerBytes, synBytes } = agent.settings;
  const state = { ...packets.tcpState(agent) };
  const deliveredBytes = receiver ? packets.receiverState(receiver).deliveredBytes : 0;
  const dataBytes = deliveredBytes - firstDataSequence(agent.settings) * synBytes;
  packets.suspend(agent);
  connection.restart(state, Math.round(dataBytes / (payloadBytes + headerBytes)));
}
