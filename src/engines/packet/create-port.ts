import type { Link } from "../../network/topology.js";
import { CsmaStation } from "./lan/csma-station.js";
import { ExitPort } from "./lan/exit-port.js";
import { PlainStation } from "./lan/plain-station.js";
import { LinkPort } from "./link-port.js";
import type { Port, PortHost } from "./port.js";

export function createPort(host: PortHost, link: Link): Port {
  const lan = link.lan;
  if (lan === undefined) return new LinkPort(host, link);
  if (link.from === lan.node) return new ExitPort(host, link, lan);
  return lan.access === "plain" ? new PlainStation(host, link, lan) : new CsmaStation(host, link, lan);
}
