import type { Agent, TcpSender, TcpVariant } from "../../../network/agents.js";
import type { Endpoint, EndpointHost } from "./endpoint.js";
import { PingEndpoint } from "./ping.js";
import { ReceiverEndpoint } from "./receiver.js";
import { NewRenoSender } from "./tcp/newreno.js";
import { RenoSender } from "./tcp/reno.js";
import { Rfc793Sender } from "./tcp/rfc793.js";
import { SackSender } from "./tcp/sack.js";
import { SinkEndpoint } from "./tcp/sink.js";
import { TahoeSender } from "./tcp/tahoe.js";
import { VegasSender } from "./tcp/vegas.js";
import { UdpEndpoint } from "./udp.js";

type SenderClass = new (host: EndpointHost, agent: TcpSender) => Endpoint;

const TCP_VARIANTS: Readonly<Record<TcpVariant, SenderClass>> = {
  tahoe: TahoeSender,
  reno: RenoSender,
  newreno: NewRenoSender,
  sack: SackSender,
  vegas: VegasSender,
  linux: SackSender,
};

export function createEndpoint(host: EndpointHost, agent: Agent): Endpoint {
  switch (agent.kind) {
    case "tcp":
      return new (agent.settings.protocol === "rfc793" ? Rfc793Sender : TCP_VARIANTS[agent.settings.variant])(
        host,
        agent,
      );
    case "tcp-sink":
      return new SinkEndpoint(host, agent);
    case "udp":
      return new UdpEndpoint(host, agent);
    case "receiver":
      return new ReceiverEndpoint(host, agent);
    case "ping":
      return new PingEndpoint(host, agent);
  }
}
