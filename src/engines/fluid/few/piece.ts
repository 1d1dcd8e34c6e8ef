import { INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { Inflow } from "./inflow.js";
import type { Transmitter } from "./transmitter.js";

/** The stretch of time at hand, in which every flow that reaches a queue does so at one rate. */
export class Piece {
  /** Those that arrive in it are the first `size`. */
  readonly members: Inflow[] = [];
  size = 0;
  startSeconds = 0.5;
  packets = 0;

  private lead: Inflow | undefined = undefined;

  constructor(private readonly transmitter: Transmitter) {}

  /** Begins at the lead's next packet. Returns until when all rates hold and the link stays busy. */
  gather(inflows: readonly Inflow[], lead: Inflow, bySeconds: number): number {
    const { members, transmitter } = this;
    const startSeconds = (this.startSeconds = lead.source.headSeconds);
    const isBurst = (lead.source.head as Train).gapSeconds === 0;
    let endSeconds = isBurst ? startSeconds : bySeconds;
    let load = 0;
    let overlapSeconds = 0;
    this.lead = lead;
    this.size = 0;
    for (const inflow of inflows) {
      const { head, headSeconds } = inflow.source;
      if (head === undefined || (inflow !== lead && (isBurst || headSeconds > endSeconds))) continue;
      if (inflow !== lead && (head.gapSeconds === 0 || headSeconds > startSeconds + head.gapSeconds)) {
        endSeconds = headSeconds - 2 * INSTANT_SECONDS;
        continue;
      }
      members[this.size++] = inflow;
      inflow.firstSeconds = headSeconds;
      inflow.gapSeconds = head.gapSeconds;
      inflow.bytes = head.bytes;
      inflow.transmissionSeconds = head.bytes * transmitter.secondsPerByte;
      endSeconds = Math.min(endSeconds, head.lastSeconds + INSTANT_SECONDS / 2);
      load += inflow.transmissionSeconds / head.gapSeconds;
      if (inflow !== lead) overlapSeconds += inflow.transmissionSeconds;
    }
    const backlogSeconds = transmitter.freeSeconds - startSeconds;
    const drains = load < 1 && backlogSeconds > overlapSeconds + INSTANT_SECONDS;
    return drains ? Math.min(endSeconds, startSeconds + backlogSeconds / (1 - load)) : endSeconds;
  }

  /** Ends it at a time. It always holds the lead's first packet. */
  endAt(endSeconds: number): void {
    this.packets = 0;
    for (let i = 0; i < this.size; i++) {
      const inflow = this.members[i];
      const { source } = inflow;
      inflow.count = inflow === this.lead || source.headSeconds <= endSeconds ? source.readyBy(endSeconds) : 0;
      this.packets += inflow.count;
    }
  }

  /** Makes it so many packets of one flow. */
  keepOnly(inflow: Inflow, packets: number): void {
    this.members[0] = inflow;
    this.size = 1;
    this.packets = inflow.count = packets;
  }

  get arriving(): Inflow[] {
    return this.members.slice(0, this.size).filter((inflow) => inflow.count > 0);
  }

  get bytes(): number {
    let bytes = 0;
    for (let i = 0; i < this.size; i++) bytes += this.members[i].count * this.members[i].bytes;
    return bytes;
  }

  get lastSeconds(): number {
    let seconds = this.startSeconds;
    for (let i = 0; i < this.size; i++) {
      const { count, firstSeconds, gapSeconds } = this.members[i];
      if (count > 0) seconds = Math.max(seconds, firstSeconds + (count - 1) * gapSeconds);
    }
    return seconds;
  }

  /** Until when it surely finds room, given each member's `sparePackets`. -Infinity if its first packet may not. */
  roomyUntil(countsBytes: boolean): number {
    const { transmitter, startSeconds } = this;
    let sparePackets = Infinity;
    // In the buffer's unit: the largest packet, and what arrives in a second.
    let unit = 1;
    let arriving = 0;
    let load = 0;
    let flows = 0;
    let isJittered = false;
    let shortestSeconds = Infinity;
    let stallSeconds = Math.min(transmitter.nextStartSeconds, transmitter.freeSeconds) - startSeconds;
    for (let i = 0; i < this.size; i++) {
      const inflow = this.members[i];
      if (inflow.count === 0) continue;
      const weight = countsBytes ? inflow.bytes : 1;
      sparePackets = Math.min(sparePackets, inflow.sparePackets);
      unit = Math.max(unit, weight);
      arriving += weight / inflow.gapSeconds;
      load += inflow.transmissionSeconds / inflow.gapSeconds;
      flows++;
      isJittered ||= inflow.hop.traffic.jitterSeconds > 0;
      shortestSeconds = Math.min(shortestSeconds, inflow.transmissionSeconds);
      stallSeconds = Math.max(stallSeconds, inflow.transmissionSeconds);
    }
    if (sparePackets >= this.packets - 1) return Infinity;
    // Whole packets run ahead of their fluid by less than one in each flow.
    sparePackets -= isJittered ? flows : flows - 1;
    if (!(arriving < Infinity)) return sparePackets < 0 ? -Infinity : Infinity;
    const next = transmitter.nextInLine;
    const nextSeconds = (next?.bytes ?? 0) * transmitter.secondsPerByte;
    if (next) shortestSeconds = Math.min(shortestSeconds, nextSeconds);
    // Small packets pile up while a large one is sent.
    sparePackets -= Math.max(0, Math.ceil((arriving * (stallSeconds - shortestSeconds - INSTANT_SECONDS)) / unit));
    if (sparePackets < 0) return -Infinity;
    const growth = arriving - (next ? (countsBytes ? next.bytes : 1) / nextSeconds : arriving / load);
    const filledSeconds = growth > 1e-6 * arriving ? startSeconds + (sparePackets * unit) / growth : Infinity;
    const steadySeconds = next ? next.lastSeconds + nextSeconds : Infinity;
    return Math.min(filledSeconds, Math.max(steadySeconds, startSeconds + (sparePackets * unit) / arriving));
  }
}

/** The one whose next packet comes first. At the same instant, the earlier in the list. */
export function leadOf(inflows: readonly Inflow[]): Inflow {
  let lead = inflows[0];
  for (let i = 1; i < inflows.length; i++) {
    if (inflows[i].source.headSeconds < lead.source.headSeconds - INSTANT_SECONDS) lead = inflows[i];
  }
  return lead;
}
