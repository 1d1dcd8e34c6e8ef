import type { Checkpoint } from "../../../models/few/checkpoint.js";
import type { FlowProgress } from "../carrier.js";

/** A sender's variables after something that took from one time to another. */
interface Entry {
  readonly firstSeconds: number;
  readonly lastSeconds: number;
  readonly ackedPackets: number;
  readonly cwndPackets: number;
  readonly ssthreshPackets: number;
  readonly roundTripSeconds: number;
  readonly timeouts: number;
  readonly windowCuts: number;
  readonly ecnResponses: number;
  readonly isConnected: boolean;
}

/** A sender's variables over the last step, read at a time that only moves forward. */
export class Journal {
  private readonly entries: Entry[] = [];
  private cursor = 0;

  add(entry: Entry): void {
    this.entries.push(entry);
  }

  read(progress: FlowProgress, nowSeconds: number): void {
    const entry = this.moveTo(nowSeconds);
    const next = this.entries.at(this.cursor + 1);
    const isUnderWay = next !== undefined && next.firstSeconds <= nowSeconds;
    const share = isUnderWay ? (nowSeconds - next.firstSeconds) / (next.lastSeconds - next.firstSeconds) : 0;
    progress.ackedPackets =
      entry.ackedPackets + (isUnderWay ? Math.ceil(share * (next.ackedPackets - entry.ackedPackets)) : 0);
    progress.cwndPackets = entry.cwndPackets + (isUnderWay ? share * (next.cwndPackets - entry.cwndPackets) : 0);
    progress.ssthreshPackets = entry.ssthreshPackets;
    progress.roundTripSeconds = entry.roundTripSeconds;
    progress.timeouts = entry.timeouts;
    progress.windowCuts = entry.windowCuts;
    progress.ecnResponses = entry.ecnResponses;
    progress.isConnected = entry.isConnected;
  }

  saveTo(checkpoint: Checkpoint, nowSeconds: number): void {
    this.moveTo(nowSeconds);
    this.entries.splice(0, this.cursor);
    this.cursor = 0;
    checkpoint.keep(this);
    checkpoint.keepList(this.entries);
  }

  private moveTo(nowSeconds: number): Entry {
    const { entries } = this;
    while (this.cursor + 1 < entries.length && entries[this.cursor + 1].lastSeconds <= nowSeconds) this.cursor++;
    return entries[this.cursor];
  }
}
