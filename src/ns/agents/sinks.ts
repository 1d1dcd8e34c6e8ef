import type { TcpSink, TcpSinkSettings } from "../../network/agents.js";
import { optionVariables, readOptions, SINK_OPTIONS } from "../../network/tcp-options.js";
import { nsClass, type NsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { bool, counter, inert, int, time } from "../tables/variables.js";
import { AgentObject } from "./agent.js";

const MAX_SACK_BLOCKS = 3;

type Translation = (settings: Settings) => TcpSinkSettings;

export class SinkObject extends AgentObject<TcpSink> {
  constructor(
    birth: Birth,
    private readonly translate: Translation,
  ) {
    super(birth, (start) =>
      Object.assign(start, { kind: "tcp-sink" as const, settings: birth.settings.derive(translate) }),
    );
  }

  override settingChanged(): void {
    this.agent.settings = this.settings.derive(this.translate);
    this.edited();
  }

  reset(): void {
    if (this.context.isRunning) this.command({ kind: "reset" });
  }
}

/** The `create` of a sink class whose settings differ from the plain sink's by these. */
export function sinkMaker(differences: Partial<TcpSinkSettings> = {}): (birth: Birth) => SinkObject {
  const translate: Translation = (settings) => ({
    protocol: "tcp",
    ackBytes: Math.max(0, settings.number("packetSize_")),
    sendsSack: false,
    maxSackBlocks: Math.max(0, Math.min(MAX_SACK_BLOCKS, settings.number("maxSackBlocks_"))),
    ackDelaySeconds: settings.number("interval_"),
    options: readOptions(SINK_OPTIONS, settings),
    ...differences,
  });
  return (birth) => new SinkObject(birth, translate);
}

export const DELIVERED_BYTES = counter<AgentObject>(int(0), ({ arrivals }) => arrivals.deliveredBytes);

function delayingClass(superclass: string): NsClass {
  return nsClass<SinkObject>({ name: `${superclass}/DelAck`, superclass, variables: { interval_: time("100ms") } });
}

export const SINK_CLASSES = [
  nsClass<SinkObject>({
    name: "Agent/TCPSink",
    superclass: "Agent",
    create: sinkMaker(),
    variables: {
      packetSize_: int(40),
      bytes_: DELIVERED_BYTES,
      maxSackBlocks_: int(MAX_SACK_BLOCKS),
      ...optionVariables(SINK_OPTIONS),
      // A DCTCP sender tells its sink by itself.
      ecnhat_: inert(bool()),
      dctcp_: inert(bool()),
      qs_enabled_: inert(bool(false)),
    },
    defaults: { sport_: 0, dport_: 0 },
    methods: { reset: (sink) => sink.reset() },
  }),
  delayingClass("Agent/TCPSink"),
  nsClass<SinkObject>({
    name: "Agent/TCPSink/Sack1",
    superclass: "Agent/TCPSink",
    create: sinkMaker({ sendsSack: true }),
  }),
  delayingClass("Agent/TCPSink/Sack1"),
  nsClass<SinkObject>({
    name: "Agent/TCPSink/XCPSink",
    superclass: "Agent/TCPSink",
    create: sinkMaker({ protocol: "xcp" }),
  }),
];
