/** ns-2's numbers for the kinds of packet. */
export const TYPE_NUMBERS: Readonly<Record<string, number | undefined>> = {
  tcp: 0,
  udp: 1,
  cbr: 2,
  ack: 5,
  rtProtoDV: 16,
  telnet: 26,
  pareto: 28,
  exp: 29,
  tcpFriend: 42,
  tcpFriendCtl: 43,
  ping: 44,
};
