import { RenoSender } from "./reno.js";
import type { AckRun } from "./sender.js";

/** One run of ACKs may change the window by this share of it. */
const CHANGE_PER_RUN = 0.05;

/** XCP (Katabi, Handley and Rohrs 2002): each ACK brings the change of window that the routers allow. */
export class XcpSender extends RenoSender {
  protected override alikeNewAcks({ feedbackPackets, stride }: AckRun): number {
    const changePackets = Math.max(1, CHANGE_PER_RUN * this.window.packets);
    return Math.min(
      changePackets / Math.abs(feedbackPackets * stride),
      this.available > 0 ? this.available / 2 : Infinity,
    );
  }

  protected override grow({ count, stride, feedbackPackets }: AckRun): void {
    const packets = this.window.packets + count * Math.max(1, stride) * feedbackPackets;
    this.window.packets = Math.max(1, Math.min(packets, this.settings.maxCwndPackets || Infinity));
  }
}
