import type { Destination } from "../../network/agent-control.js";
import type { PacketView } from "../../network/packet-events.js";
import { checkArgs, TclError, toText, type Value } from "../../tcl/index.js";
import { onlyWord } from "../tables/arguments.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { int } from "../tables/variables.js";
import { DATAGRAM_METHODS, UdpObject } from "./datagram.js";

const MAX_TEXT_BYTES = 63;

/** Its packets are always real. */
class MessagePassingObject extends UdpObject {
  constructor(birth: Birth) {
    super(birth);
    this.agent.variant = "message";
  }

  override send(bytes: number, text?: string, to?: Destination): void {
    if (bytes < 0) return this.complain("Error:  sendmsg() for MessagePassingAgent should not be -1");
    if (bytes > this.agent.maxPacketBytes)
      return this.complain("Error: packet greater than maximum MessagePassingAgent packet size");
    this.checkCanSend(to?.destinationNode);
    this.command({ kind: "send", bytes, text, to });
  }

  override textReceived({ sourceNode, sourcePort, bytes }: PacketView, text: string): void {
    this.call("recv", sourceNode, sourcePort, bytes, text);
  }
}

class MessageObject extends MessagePassingObject {
  override textReceived(_packet: PacketView, text: string): void {
    this.call("recv", text);
  }
}

/** Port 0 stands for the sender's own. */
function sendTo(flagCount: number): Method<MessagePassingObject> {
  return (sender, args) => {
    checkArgs(args, 3 + flagCount, 4 + flagCount, "sendto bytes ?data? address port");
    const [text, address, port]: Value[] = args.length > 3 + flagCount ? args.slice(1) : ["", ...args.slice(1)];
    const to = { destinationNode: readInt(address), destinationPort: readInt(port) || sender.agent.port };
    sender.send(readInt(args[0]), toText(text), to);
  };
}

export const MESSAGE_CLASSES = [
  nsClass<MessageObject>({
    name: "Agent/Message",
    superclass: "Agent",
    create: (birth) => new MessageObject(birth),
    variables: { packetSize_: int(180) },
    methods: {
      send(sender, args) {
        const text = onlyWord(args, "send message");
        if (Buffer.byteLength(text) > MAX_TEXT_BYTES) throw new TclError("message too big");
        sender.send(sender.agent.maxPacketBytes, text);
      },
      recv: (receiver, args) => receiver.call("handle", ...args),
    },
  }),
  nsClass<MessagePassingObject>({
    name: "Agent/MessagePassing",
    superclass: "Agent",
    create: (birth) => new MessagePassingObject(birth),
    variables: { packetSize_: int(1500) },
    methods: { ...DATAGRAM_METHODS, sendto: sendTo(0), sendmsgto: sendTo(1) },
  }),
];
