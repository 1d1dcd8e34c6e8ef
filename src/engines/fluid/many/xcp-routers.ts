import { xcpGain, xcpLoss } from "../../../models/queues/xcp-control.js";
import * as cell from "./cells.js";
import type { FlowClass } from "./flow-class.js";
import type { Gates } from "./gates.js";

interface Router {
  readonly bytesPerSecond: number;
  flows: number;
  /** The sum over its flows, with empty queues. */
  roundTripSumSeconds: number;
}

/** The feedback of XCP's routers: each shares its gain equally among flows, and its loss by their rates. */
export class XcpRouters {
  /** The flow that `grantedPackets` is asked about. */
  windowPackets = NaN;
  roundTripSeconds = NaN;
  private readonly routers = new Map<number, Router>();

  count(gates: Gates, classes: readonly FlowClass[]): void {
    const xcpClasses = classes.filter(({ traffic }) => traffic.connection?.sender.protocol === "xcp");
    if (xcpClasses.length === 0) return;
    gates.fifos.links.forEach(({ queue }, number) => {
      if (queue.settings.kind !== "xcp") return;
      const router = { bytesPerSecond: queue.settings.capacityBytesPerSecond, flows: 0, roundTripSumSeconds: 0 };
      this.routers.set(gates.fifos.rowOf(number), router);
    });
    for (const { path, pooledFlows, roundTripSeconds } of xcpClasses) {
      for (const row of path.rows.slice(0, path.dataGates)) {
        const router = this.routers.get(row);
        if (!router) continue;
        router.flows += pooledFlows;
        router.roundTripSumSeconds += pooledFlows * roundTripSeconds;
      }
    }
  }

  /** The change of the window in a round trip that one gate allows. */
  grantedPackets(cells: Float64Array, row: number, packetBytes: number): number {
    const router = this.routers.get(row);
    if (!router) return Infinity;
    const { windowPackets, roundTripSeconds } = this;
    const input = Math.max(1, cells[row + cell.SERVED_BYTES]);
    const waitingBytes = cells[row + cell.WAITING_BYTES];
    const controlSeconds = router.roundTripSumSeconds / router.flows + cells[row + cell.WAIT_SECONDS];
    const gain = xcpGain(router.bytesPerSecond, input, waitingBytes, controlSeconds) / (router.flows * packetBytes);
    const loss = xcpLoss(router.bytesPerSecond, input, waitingBytes, controlSeconds) / input;
    return ((gain * roundTripSeconds - loss * windowPackets) * roundTripSeconds) / controlSeconds;
  }
}
