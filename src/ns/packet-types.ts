/** ns-2's kinds of packet, by number. */
export const PACKET_TYPES = `tcp udp cbr audio video ack start stop prune graft graftAck join assert message rtcp
  rtp rtProtoDV CtrMcast_Encap CtrMcast_Decap SRM sa_req sa_accept sa_conf sa_teardown live sa_reject telnet ftp
  pareto exp httpInval http encap mftp ARP MAC TORA DSR AODV IMEP rap_data rap_ack tcpFriend tcpFriendCtl ping PBC
  diffusion rtProtoLS LDP gaf ra pushback PGM LMS LMS_SETUP sctp sctp_app1 smac xcp HDLC BellLabsTrace AOMDV PUMA
  DCCP DCCP_Request DCCP_Response DCCP_Ack DCCP_Data DCCP_DataAck DCCP_Close DCCP_CloseReq DCCP_Reset MDART`.split(
  /\s+/,
);

export const TYPE_NUMBERS: Readonly<Record<string, number | undefined>> = Object.fromEntries(
  PACKET_TYPES.map((name, number) => [name, number]),
);
