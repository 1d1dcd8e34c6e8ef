import type { WindowSender } from "../../../models/single/window-sender.js";
import { windowCapOf, type TcpEnds } from "../../../models/tcp/ends.js";
import { FIRST_SIGNAL } from "../kernel/layout.js";
import type { Solution } from "../kernel/solution.js";
import type { LossDraws } from "./losses.js";
import type { Pool } from "./pool.js";

/** The congestion control is asked again when the window, or the round trip, has changed by this share. */
const ASKED_CHANGE_SHARE = 0.01;
/** It goes back to trains when it has lost this much fluid, or been marked as much. */
const NOTICED_PACKETS = 0.05;
/** Or when an error model's next hit, or the end of its data, is this many windows away. */
const MARGIN_WINDOWS = 2;

/**
 * A single flow that no loss is near. It has no trains: its window is in the equations, and grows there as its
 * congestion control has lately made it grow. So a step can last for many round trips.
 */
export class SmoothGrowth {
  private askedSent = -0;
  private askedWindowPackets: number;
  private askedRoundTripSeconds: number;
  private intervalRounds = 1;
  private readonly capPackets: number;

  constructor(
    readonly pool: Pool,
    private readonly sender: WindowSender,
    private readonly solution: Solution,
    private askedSeconds: number,
  ) {
    this.capPackets = windowCapOf((pool.kind.ends as TcpEnds).sender);
    this.askedWindowPackets = sender.cwndPackets;
    this.askedRoundTripSeconds = sender.smoothedRoundTripSeconds;
  }

  get dueSeconds(): number {
    return this.askedSeconds + this.intervalRounds * this.askedRoundTripSeconds;
  }

  /** What a control's window keeps in flight. One that grows by fractions is half a packet ahead of that. */
  static flightOf(cwndPackets: number, capPackets: number): number {
    return Math.min(capPackets, Number.isInteger(cwndPackets) ? cwndPackets : cwndPackets - 0.5);
  }

  cwndAt(seconds: number): number {
    const { cwndPackets } = this.sender;
    const rounds = (seconds - this.askedSeconds) / this.askedRoundTripSeconds;
    return cwndPackets >= this.capPackets
      ? cwndPackets
      : cwndPackets + rounds * this.pool.window.coefficients.growthPackets;
  }

  /** At the end of a step. */
  update(nowSeconds: number, isLast = false): void {
    const { pool, sender } = this;
    const roundTripSeconds = pool.window.presentRoundTripSeconds;
    const rounds = (2 * (nowSeconds - this.askedSeconds)) / (roundTripSeconds + this.askedRoundTripSeconds);
    const hasShifted =
      Math.abs(roundTripSeconds / this.askedRoundTripSeconds - 1) > 3 * ASKED_CHANGE_SHARE && rounds >= 1;
    if (!(rounds > 0) || (!isLast && !hasShifted && nowSeconds < this.dueSeconds - 1e-9)) return;
    const sent = pool.sentAt(nowSeconds);
    // What is acknowledged is what was sent, but for the window's own growth.
    const ackedPackets = Math.max(0, sent - this.askedSent - rounds * pool.window.coefficients.growthPackets);
    sender.grow(ackedPackets, pool.kind.acksPerPacket, roundTripSeconds, nowSeconds);

    const growth = (sender.cwndPackets - this.askedWindowPackets) / rounds;
    const wantedRounds = (ASKED_CHANGE_SHARE * sender.cwndPackets) / Math.abs(growth);
    this.intervalRounds = hasShifted ? 1 : Math.max(1, Math.min(2 * this.intervalRounds, wantedRounds));
    const wanted = SmoothGrowth.flightOf(sender.cwndPackets, this.capPackets);
    const target = Math.min(this.capPackets, wanted + growth * this.intervalRounds);
    pool.window.coefficients.growthPackets = (target - pool.windowAt(nowSeconds)) / this.intervalRounds;
    this.askedSeconds = nowSeconds;
    this.askedSent = sent;
    this.askedWindowPackets = sender.cwndPackets;
    this.askedRoundTripSeconds = roundTripSeconds;
  }

  /** Whether it must be back in trains by this time, given what it had left to send when it began. */
  mustEndBy(seconds: number, unsentPackets: number, losses: LossDraws): boolean {
    const { pool, solution } = this;
    const { kind, window } = pool;
    const windowPackets = Math.min(this.capPackets, this.sender.cwndPackets);
    const marginPackets = MARGIN_WINDOWS * windowPackets;
    if (pool.sentAt(seconds) + marginPackets > unsentPackets || pool.droppedPackets(seconds) > NOTICED_PACKETS)
      return true;
    const hitSeconds = kind.usesEcn ? solution.value(solution.layout.windowSums, FIRST_SIGNAL, pool.row, seconds) : 0;
    if ((hitSeconds * windowPackets) / window.presentRoundTripSeconds > NOTICED_PACKETS) return true;
    return pool.dataStations.some((station) => losses.isLossNear(station, seconds, marginPackets, kind.packetBytes));
  }
}
