import type { Agent, TcpSender, TcpSink, TcpSinkSettings, TcpVariant } from "../../../network/agents.js";
import type { Protocol } from "../../../network/tcp-settings.js";
import { DccpConnection } from "./dccp/connection.js";
import type { Endpoint, EndpointHost } from "./endpoint.js";
import { FullTcpConnection } from "./full/connection.js";
import { FullXcpConnection } from "./full/xcp.js";
import { MessageEndpoint } from "./message.js";
import { PingEndpoint } from "./ping.js";
import { ReceiverEndpoint } from "./receiver.js";
import { RtpEndpoint } from "./rtp.js";
import { FackSender } from "./tcp/fack.js";
import { LinuxSender } from "./tcp/linux.js";
import { NewRenoSender } from "./tcp/newreno.js";
import { RenoSender } from "./tcp/reno.js";
import { Rfc793Sender } from "./tcp/rfc793.js";
import { SackSender } from "./tcp/sack.js";
import { SinkEndpoint } from "./tcp/sink.js";
import { TahoeSender } from "./tcp/tahoe.js";
import { VegasSender } from "./tcp/vegas.js";
import { XcpSender, XcpSink } from "./tcp/xcp.js";
import { TfrcSender } from "./tfrc/sender.js";
import { TfrcSink } from "./tfrc/sink.js";
import { UdpEndpoint } from "./udp.js";

type EndpointClass<Kind> = new (host: EndpointHost, agent: Kind) => Endpoint;

const TCP_VARIANTS: Readonly<Record<TcpVariant, EndpointClass<TcpSender>>> = {
  tahoe: TahoeSender,
  reno: RenoSender,
  newreno: NewRenoSender,
  sack: SackSender,
  vegas: VegasSender,
  linux: LinuxSender,
};

const OTHER_SENDERS: Readonly<Record<Exclude<Protocol, "tcp">, EndpointClass<TcpSender>>> = {
  fack: FackSender,
  rfc793: Rfc793Sender,
  xcp: XcpSender,
  tfrc: TfrcSender,
  full: FullTcpConnection,
  "dccp-tcplike": DccpConnection,
  "dccp-tfrc": DccpConnection,
};

const SINKS: Readonly<Record<TcpSinkSettings["protocol"], EndpointClass<TcpSink>>> = {
  tcp: SinkEndpoint,
  xcp: XcpSink,
  tfrc: TfrcSink,
};

export function createEndpoint(host: EndpointHost, agent: Agent): Endpoint {
  switch (agent.kind) {
    case "tcp": {
      const { protocol, variant } = agent.settings;
      if (agent.settings.full?.usesXcp) return new FullXcpConnection(host, agent);
      return new (protocol === "tcp" ? TCP_VARIANTS[variant] : OTHER_SENDERS[protocol])(host, agent);
    }
    case "tcp-sink":
      return new SINKS[agent.settings.protocol](host, agent);
    case "udp":
      return new { rtp: RtpEndpoint, message: MessageEndpoint, udp: UdpEndpoint }[agent.variant ?? "udp"](host, agent);
    case "receiver":
      return new ReceiverEndpoint(host, agent);
    case "ping":
      return new PingEndpoint(host, agent);
  }
}
