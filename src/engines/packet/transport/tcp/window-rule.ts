import { type WindowLaw, windowLawOf, type WindowView } from "../../../../models/tcp/index.js";
import type { TcpSettings } from "../../../../network/agents.js";

/** Applies a sender's window law ACK by ACK. The laws of these senders look at nothing but the window. */
export class WindowRule {
  private readonly law: WindowLaw;
  private readonly view: WindowView = {
    windowPackets: 1,
    roundTripSeconds: 0,
    minRoundTripSeconds: 0,
    maxRoundTripSeconds: 0,
    secondsSinceCut: 0,
    peakWindowPackets: 0,
  };
  /** ns-2's HighSpeed TCP leaves its last decrease in `decrease_num_`, where small windows take it for what they keep. */
  private leftoverFactor: number | undefined = undefined;
  private countedAcks = 0;

  constructor(readonly settings: TcpSettings) {
    this.law = windowLawOf(settings);
  }

  /** With the usual `decrease_num_`, ns-2 applies the binomial law to the threshold alone. */
  get alwaysHalvesWindow(): boolean {
    return this.settings.congestionControl === "binomial" && this.settings.decreaseFactor === 0.5;
  }

  /** In congestion avoidance. `isProbing` until the first loss and after a timeout, for RFC 3742's limited slow start. */
  stepPerAck(cwndPackets: number, isProbing: boolean): number {
    if (this.settings.growsInWholePackets) {
      if (++this.countedAcks < cwndPackets) return 0;
      this.countedAcks = 0;
      return 1;
    }
    this.view.windowPackets = cwndPackets;
    const step = this.law.growthPerRoundTrip(this.view) / cwndPackets;
    const { maxSsthreshPackets } = this.settings;
    if (!isProbing || maxSsthreshPackets <= 0) return step;
    const rounds = Math.trunc(cwndPackets / (maxSsthreshPackets / 2));
    return rounds > 0 ? Math.max(step, 1 / rounds) : step;
  }

  /** `usedPackets` is the window in force, which the receiver's limit may hold below `cwndPackets`. */
  afterLoss(cwndPackets: number, usedPackets: number): number {
    this.countedAcks = 0;
    const { congestionControl, highSpeedLowWindowPackets } = this.settings;
    if (congestionControl !== "highspeed") return this.lawAfterLoss(usedPackets);
    if (cwndPackets <= highSpeedLowWindowPackets) return usedPackets * (this.leftoverFactor ?? 0.5);
    this.leftoverFactor = 1 - this.lawAfterLoss(cwndPackets) / cwndPackets;
    return usedPackets * (1 - this.leftoverFactor);
  }

  private lawAfterLoss(windowPackets: number): number {
    this.view.windowPackets = windowPackets;
    return this.law.windowAfterLoss(this.view);
  }
}
