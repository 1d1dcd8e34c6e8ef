/** The most data that fits one of the agent's packets; 0 if it sends none. */
export function payloadBytesOf(agent) {
  if (agent?.kind === "tcp") return agent.settings.payloadBytes;
  return agent?.kind === "udp" ? agent.maxPacketBytes : 0;
}
/** How the agent acknowledges data; undefined if it does not. */
export function sinkSettingsOf(agent) {
  if (agent?.kind === "tcp") return agent.settings.receiving;
  return agent?.kind === "tcp-sink" ? agent.settings : undefined;
}
/** The names that traces give to a connection's packets. */
export function packetTypesOf({ protocol }) {
  if (protocol === "tfrc") return { data: "tcpFriend", ack: "tcpFriendCtl" };
  if (protocol === "dccp-tcplike" || protocol === "dccp-tfrc") return { data: "DCCP_Data", ack: "DCCP_Ack" };
  return { data: protocol === "xcp" ? "xcp" : "tcp", ack: "ack" };
}
