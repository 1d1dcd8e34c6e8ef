import type { TcpSettings, TcpVariant } from "../../../network/agents.js";
import { LinuxSender } from "./linux.js";
import { NewRenoSender } from "./newreno.js";
import { RenoSender } from "./reno.js";
import { SackSender } from "./sack.js";
import type { Sender } from "./sender.js";
import type { SegmentOutlet } from "./sliding-window.js";
import { TahoeSender } from "./tahoe.js";
import { VegasSender } from "./vegas.js";
import { XcpSender } from "./xcp.js";

const SENDERS: Record<TcpVariant, new (settings: TcpSettings, outlet: SegmentOutlet) => Sender> = {
  tahoe: TahoeSender,
  reno: RenoSender,
  newreno: NewRenoSender,
  sack: SackSender,
  vegas: VegasSender,
  linux: LinuxSender,
};

export function createSender(settings: TcpSettings, outlet: SegmentOutlet): Sender {
  return new (settings.protocol === "xcp" ? XcpSender : SENDERS[settings.variant])(settings, outlet);
}
