import type { TcpSettings, TcpVariant } from "../../../network/agents.js";
import { NewRenoSender } from "./newreno.js";
import { RenoSender } from "./reno.js";
import { SackSender } from "./sack.js";
import type { Sender } from "./sender.js";
import type { SegmentOutlet } from "./sliding-window.js";
import { TahoeSender } from "./tahoe.js";

const SENDERS: Record<TcpVariant, new (settings: TcpSettings, outlet: SegmentOutlet) => Sender> = {
  tahoe: TahoeSender,
  reno: RenoSender,
  newreno: NewRenoSender,
  sack: SackSender,
  vegas: RenoSender,
  linux: SackSender,
};

export function createSender(settings: TcpSettings, outlet: SegmentOutlet): Sender {
  return new SENDERS[settings.variant](settings, outlet);
}
