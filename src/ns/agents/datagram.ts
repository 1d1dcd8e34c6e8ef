import type { PingAgent, Receiver, UdpSender } from "../../network/agents.js";
import type { PacketView } from "../../network/packet-events.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { formatF } from "../../tcl/values/float-text.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { counter, int, live, real } from "../tables/variables.js";
import { AgentObject } from "./agent.js";

export class UdpObject extends AgentObject<UdpSender> {
  /** Set while an application of the script's has a `resume`. */
  sentAll?: () => void;

  constructor(birth: Birth) {
    super(birth, (start) =>
      Object.assign(start, { kind: "udp" as const, maxPacketBytes: birth.settings.number("packetSize_") }),
    );
  }

  override get carriesData(): boolean {
    return true;
  }

  override settingChanged(_name: string): void {
    this.agent.maxPacketBytes = this.settings.number("packetSize_");
    if (this.context.isRunning) this.checkSize();
    this.edited();
  }

  override checkCanSend(destinationNode?: number): void {
    super.checkCanSend(destinationNode);
    this.checkSize();
  }

  override send(bytes: number, text?: string): void {
    if (bytes === -1) return this.complain("Error:  sendmsg() for UDP should not be -1");
    if (text !== undefined && bytes > this.agent.maxPacketBytes) {
      return this.complain("Error: data greater than maximum UDP packet size");
    }
    this.checkCanSend();
    this.command({ kind: "send", bytes, text });
    this.sentAll?.();
  }

  textReceived({ sourceNode }: PacketView, text: string): void {
    this.call("process_data", sourceNode, text);
  }

  private checkSize(): void {
    if (this.agent.maxPacketBytes <= 0) throw new TclError("a UDP agent's packetSize_ must be at least 1");
  }

  /** ns-2 prints these on the script's output and goes on. */
  protected complain(message: string): void {
    this.context.script.output("stdout").writeLine(message);
  }
}

class NullObject extends AgentObject<Receiver> {
  constructor(birth: Birth) {
    super(birth, (start) => Object.assign(start, { kind: "receiver" as const }));
  }
}

class MonitorObject extends NullObject {
  get missed(): (() => void) | undefined {
    return this.hasScriptMethod("log-loss") ? () => void this.call("log-loss") : undefined;
  }

  /** A monitor keeps its packets from any application. */
  override deliverTo(): void {}
}

class PingObject extends AgentObject<PingAgent> {
  timesEachWay = false;

  constructor(birth: Birth) {
    super(birth, (start) =>
      Object.assign(start, { kind: "ping" as const, packetBytes: birth.settings.number("packetSize_") }),
    );
  }

  override settingChanged(): void {
    this.agent.packetBytes = Math.max(0, this.settings.number("packetSize_"));
    this.edited();
  }

  ping(): void {
    this.checkCanSend();
    this.command({ kind: "send", bytes: 0 });
  }

  pingReturned(peerNode: number, serial: number, askedSeconds: number, answeredSeconds: number): void {
    const { nowSeconds } = this.context.clock;
    const shown = (seconds: number): string => formatF(seconds * 1000, 1);
    if (this.timesEachWay)
      this.call("recv", peerNode, serial, shown(answeredSeconds - askedSeconds), shown(nowSeconds - answeredSeconds));
    else this.call("recv", peerNode, shown(nowSeconds - askedSeconds));
  }
}

function sendDatagram(udp: UdpObject, args: Value[], text: Value | undefined): void {
  checkArgs(args, 1, 3, "send bytes ?data?");
  udp.send(readInt(args[0]), text === undefined ? undefined : toText(text));
}

export const DATAGRAM_METHODS: Readonly<Record<string, Method<UdpObject>>> = {
  send: (udp, args) => sendDatagram(udp, args, args[1]),
  sendmsg: (udp, args) => sendDatagram(udp, args, args.length > 2 ? args[1] : undefined),
};

export const DATAGRAM_CLASSES = [
  // A plain Agent, from which scripts derive classes of their own, takes packets as a Null does.
  nsClass<NullObject>({ name: "Agent", create: (birth) => new NullObject(birth) }),
  nsClass<UdpObject>({
    name: "Agent/UDP",
    superclass: "Agent",
    create: (birth) => new UdpObject(birth),
    variables: { packetSize_: int(1000) },
    methods: {
      ...DATAGRAM_METHODS,
      process_data() {},
      done() {},
    },
  }),
  nsClass<NullObject>({
    name: "Agent/Null",
    superclass: "Agent",
    create: (birth) => new NullObject(birth),
    defaults: { sport_: 0, dport_: 0 },
  }),
  // It answers only the signalling of Agent/SA, which is refused.
  nsClass<NullObject>({ name: "Agent/SAack", superclass: "Agent" }),
  nsClass<MonitorObject>({
    name: "Agent/LossMonitor",
    superclass: "Agent",
    create: (birth) => new MonitorObject(birth),
    variables: {
      bytes_: counter<MonitorObject>(int(0), ({ arrivals }) => arrivals.deliveredBytes),
      npkts_: counter<MonitorObject>(int(0), ({ arrivals }) => arrivals.receivedPackets),
      nlost_: counter<MonitorObject>(int(0), ({ arrivals }) => arrivals.missedPackets),
      expected_: live<MonitorObject>(int(0), ({ arrivals }) => arrivals.expectedSequence),
      lastPktTime_: live<MonitorObject>(real(0), ({ arrivals }) => arrivals.lastArrivalSeconds),
    },
    methods: {
      "log-loss"() {},
      clear: ({ context }) => context.warn("a LossMonitor's clear is not modelled: the next gap still counts as loss"),
    },
  }),
  nsClass<PingObject>({
    name: "Agent/Ping",
    superclass: "Agent",
    create: (birth) => new PingObject(birth),
    variables: { packetSize_: int(64) },
    methods: {
      // With a size, it is the base class's method, which sends nothing.
      send: (ping, args) => (args.length === 0 ? ping.ping() : undefined),
      oneway: (ping) => void (ping.timesEachWay = true),
      "start-WL-brdcast"() {
        throw unsupported("wireless broadcast", "start-WL-brdcast");
      },
    },
  }),
];
