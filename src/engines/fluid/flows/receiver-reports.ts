import { tfrcReports } from "../../../models/tcp/tfrc-reports.js";
import { addPassing } from "../classes/link-counters.js";
import { Totals } from "../classes/flow-class.js";
import type { Links } from "../classes/links.js";
import type { TcpFlow } from "./tcp-flow.js";

/** A TFRC sink reports once a round trip. That is too little to load a queue, so reports are counted and not carried. */
export class ReceiverReports {
  private readonly before = new Map<TcpFlow, Totals>();
  private sinceSeconds = 0;

  constructor(private readonly links: Links) {}

  add(flow: TcpFlow): void {
    if (flow.pair.kind.ends?.sink?.protocol === "tfrc" && !this.before.has(flow))
      this.before.set(flow, new Totals().set(flow.past));
  }

  /** At the end of a step. */
  count(nowSeconds: number): void {
    for (const [flow, before] of this.before) {
      const now = flow.read(new Totals(), nowSeconds);
      const rounds = (nowSeconds - this.sinceSeconds) / flow.roundTripSeconds;
      const reports = tfrcReports(now.received - before.received, Math.max(0, now.lost - before.lost), rounds);
      for (const link of flow.pair.ackLinks) addPassing(this.links.of(link).past, reports, flow.pair.kind.ackBytes);
      if (flow.isReleased) this.before.delete(flow);
      else this.before.set(flow, now);
    }
    this.sinceSeconds = nowSeconds;
  }
}
