import type { FluidScheduler, LaneLoad } from "../../models/queues/fluid-queue-law.js";
import type { SteadyLink } from "../../network/steady-state.js";
import type { Link } from "../../network/topology.js";
import * as cell from "./board.js";
import type { Discipline } from "./discipline.js";
import { Fifo } from "./fifo.js";

/** A link, with a FIFO for each lane in use. */
export class Site {
  readonly fifos: Fifo[] = [];
  private readonly lanes: number[] = [];

  constructor(
    private readonly link: Link,
    readonly discipline: Discipline,
    private readonly board: cell.Board,
  ) {}

  fifoOf(lane: number): Fifo {
    const index = this.lanes.indexOf(lane);
    if (index >= 0) return this.fifos[index];
    const fifo = new Fifo(this.board.fifoCount++, this.board.cells, this.discipline);
    fifo.serveAt((this.link.bitsPerSecond / 8) * this.discipline.curve.utilisation);
    this.board.mixes.push({ flows: 0, rounds: 0, squares: 0 });
    this.lanes.push(lane);
    this.fifos.push(fifo);
    return fifo;
  }

  /** Gives each FIFO its service and buffer for the traffic as it is now. */
  share(): void {
    const { fifos } = this;
    const { law } = this.discipline;
    for (const fifo of fifos) fifo.measureTraffic();
    if (law.scheduler) this.schedule(law.scheduler);
    else fifos[0].bufferBytes = law.capacityBytes(fifos[0].packetBytes);
  }

  result(): SteadyLink {
    const { link } = this;
    let arrivingBytes = 0,
      arrivingPackets = 0,
      acceptedBytes = 0,
      acceptedPackets = 0,
      queuePackets = 0;
    for (const fifo of this.fifos) {
      arrivingBytes += fifo.read(cell.ARRIVING_BYTES);
      arrivingPackets += fifo.read(cell.ARRIVING_PACKETS);
      acceptedBytes += fifo.read(cell.ACCEPTED_BYTES);
      acceptedPackets += fifo.read(cell.ACCEPTED_PACKETS);
      queuePackets += fifo.waitingBytes / fifo.packetBytes;
    }
    return {
      from: link.from.id,
      to: link.to.id,
      load: (8 * arrivingBytes) / link.bitsPerSecond,
      utilisation: Math.min(1, (8 * acceptedBytes) / link.bitsPerSecond),
      queuePackets,
      lossRatio: arrivingPackets > 0 ? Math.max(0, 1 - acceptedPackets / arrivingPackets) : 0,
    };
  }

  private schedule(scheduler: FluidScheduler): void {
    const { fifos } = this;
    const { state } = this.discipline;
    const bytesPerSecond = this.link.bitsPerSecond / 8;
    const load: LaneLoad = {
      lanes: this.lanes,
      arrivingBytesPerSecond: Float64Array.from(fifos, (fifo) => fifo.arrivingBytesPerSecond),
      waitingBytes: Float64Array.from(fifos, (fifo) => fifo.waitingBytes),
      packetBytes: Float64Array.from(fifos, (fifo) => fifo.packetBytes),
    };
    // A lane with a queue takes all that it is given.
    const rates = load.arrivingBytesPerSecond.map((rate, i) =>
      fifos[i].read(cell.PRESSURE) > 0 ? bytesPerSecond : Math.min(rate, bytesPerSecond),
    );
    scheduler.observe(state, 0, load, 0);
    scheduler.serve(state, 0, load, rates, 0);
    for (const [i, fifo] of fifos.entries()) {
      fifo.serveAt(rates[i]);
      fifo.allowBuffer(scheduler.laneCapacityBytes(load, i));
    }
  }
}
