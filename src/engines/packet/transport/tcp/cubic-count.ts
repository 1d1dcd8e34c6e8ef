import { MAX_PROBE_PACKETS_PER_SECOND } from "../../../../models/tcp/laws/cubic.js";

/** CUBIC's clock runs in 1024ths of a second, and its constant of 0.4 packets a second cubed is this many 1024ths. */
const TICKS_PER_SECOND = 1024;
const CURVE_SCALE = 410;
const CURVE_UNIT = 2 ** 40;
const RECKONING_MS = 31;
const ACKS_BEFORE_FIRST_LOSS = 50;
/** Reno's rate is matched by one more packet for each so many eighths of a window of ACKs. */
const FRIENDLY_EIGHTHS = 23;

/** The kernel takes one Newton step from a guess by the top bits that is some 3.5% high, and so do we. */
function roughCubeRoot(value: number): number {
  const scale = 2 ** Math.max(0, (((Math.floor(Math.log2(value)) + 1) * 84) >> 8) - 1);
  const guess = Math.floor(1.035 * Math.cbrt(Math.floor(value / scale ** 3)) * scale);
  return Math.floor(((2 * guess + Math.floor(value / (guess * (guess - 1)))) * 341) / 1024);
}

/**
 * The CUBIC law in the whole numbers and milliseconds of Linux 2.6.22. Rounding there decides at which ACK the window
 * grows, and so which packet is lost; the smooth law gives the same curve but another trace.
 */
export class CubicCount {
  private epochMs: number | undefined = undefined;
  private plateauPackets = 0;
  private plateauTicks = 0;
  private leastDelayMs = 0;
  private friendlyPackets = 0;
  private friendlyAcks = 0;
  private sixteenthsPerAck = 32;
  private reckoned = { windowPackets: 0, atMs: 0, acks: 0 };

  /** For each ACK of new data outside recovery. `echoSeconds` is 0 without timestamps. */
  acknowledged(packets: number, nowSeconds: number, echoSeconds: number): void {
    this.sixteenthsPerAck += packets - (this.sixteenthsPerAck >> 4);
    const nowMs = Math.trunc(nowSeconds * 1000);
    // The first second after a cut still shows the old queue.
    if (echoSeconds === 0 || nowMs - (this.epochMs ?? 0) < 1000) return;
    const delayMs = Math.max(1 / 8, nowMs - Math.round(echoSeconds * 1000));
    this.leastDelayMs = Math.min(this.leastDelayMs || Infinity, delayMs);
  }

  endEpoch(): void {
    this.epochMs = undefined;
  }

  /** How many ACKs the window now needs for each packet that it grows. */
  acksPerPacket(windowPackets: number, peakPackets: number, nowSeconds: number): number {
    const atMs = Math.trunc(nowSeconds * 1000);
    this.friendlyAcks++;
    if (windowPackets !== this.reckoned.windowPackets || atMs - this.reckoned.atMs > RECKONING_MS) {
      this.epochMs ??= this.beginEpoch(windowPackets, peakPackets, atMs);
      const curveAcks = peakPackets > 0 ? this.curveAcks(windowPackets, atMs - this.epochMs) : ACKS_BEFORE_FIRST_LOSS;
      const wantedAcks = Math.min(curveAcks, this.renoAcks(windowPackets));
      this.reckoned = { windowPackets, atMs, acks: Math.max(1, Math.floor((16 * wantedAcks) / this.sixteenthsPerAck)) };
    }
    return this.reckoned.acks + 1;
  }

  private beginEpoch(windowPackets: number, peakPackets: number, nowMs: number): number {
    const dropPackets = peakPackets - windowPackets;
    this.friendlyAcks = 1;
    this.friendlyPackets = windowPackets;
    this.plateauPackets = Math.max(peakPackets, windowPackets);
    this.plateauTicks = dropPackets > 0 ? roughCubeRoot(Math.floor(CURVE_UNIT / CURVE_SCALE) * dropPackets) : 0;
    return nowMs;
  }

  private curveAcks(windowPackets: number, sinceMs: number): number {
    const pastTicks =
      Math.floor(((sinceMs + Math.floor(this.leastDelayMs)) * TICKS_PER_SECOND) / 1000) - this.plateauTicks;
    const wantedPackets = this.plateauPackets + Math.trunc((CURVE_SCALE * pastTicks ** 3) / CURVE_UNIT) - windowPackets;
    const acks = wantedPackets > 0 ? Math.floor(windowPackets / wantedPackets) : 100 * windowPackets;
    if (pastTicks < 0 || this.leastDelayMs === 0) return acks;
    return Math.max(acks, Math.floor((windowPackets * 1000) / (MAX_PROBE_PACKETS_PER_SECOND * this.leastDelayMs)));
  }

  private renoAcks(windowPackets: number): number {
    const acksPerStep = (windowPackets * FRIENDLY_EIGHTHS) >> 3;
    for (; this.friendlyAcks > acksPerStep; this.friendlyAcks -= acksPerStep) this.friendlyPackets++;
    const behindPackets = this.friendlyPackets - windowPackets;
    return behindPackets > 0 ? Math.floor(windowPackets / behindPackets) : Infinity;
  }
}
