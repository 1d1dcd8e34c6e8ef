import { type SourcePattern, startPattern } from "../../../models/sources/index.js";
import type { Agent } from "../../../network/agents.js";
import type { Application } from "../../../network/applications.js";
import { type Clock, ClockEvent } from "../../../network/clock.js";
import type { Endpoint } from "./endpoint.js";

/** Plays an application's pattern into its agent, message by message. */
export class Generator extends ClockEvent {
  private pattern: SourcePattern | undefined = undefined;
  private sentMessages = 0;
  private leftInBurst = 0;

  constructor(
    private readonly clock: Clock,
    private readonly application: Application,
    private readonly endpointOf: (agent: Agent) => Endpoint,
  ) {
    super();
  }

  start(): void {
    const { agent } = this.application;
    const pattern = (this.pattern = startPattern(this.application));
    // Only a constant-rate source leaves the name of a connection's packets alone.
    if (agent && pattern.packetType && (agent.kind !== "tcp" || pattern.packetType !== "cbr")) {
      this.endpointOf(agent).packetType = pattern.packetType;
    }
    const gapSeconds = this.beginBurst(pattern);
    if (pattern.startsAtOnce) this.fire();
    else this.wait(gapSeconds);
  }

  stop(): void {
    this.pattern = undefined;
    this.clock.cancel(this);
  }

  fire(): void {
    const { pattern, application } = this;
    if (pattern === undefined) return;
    if (this.leftInBurst > 0) {
      if (application.agent)
        this.endpointOf(application.agent).command({ kind: "send", bytes: pattern.messageBytes() });
      this.sentMessages++;
      this.leftInBurst--;
    }
    if (this.leftInBurst > 0) this.wait(pattern.drawIntervalSeconds?.() ?? pattern.intervalSeconds());
    else this.wait(this.beginBurst(pattern));
  }

  private beginBurst(pattern: SourcePattern): number {
    const burst = pattern.nextBurst(this.sentMessages);
    this.leftInBurst = burst?.messages ?? 0;
    return burst?.gapSeconds ?? Infinity;
  }

  /** An interval of nothing, which a message size of 0 gives, ends the run as it does in ns-2. */
  private wait(gapSeconds: number): void {
    if (gapSeconds >= 0 && gapSeconds < Infinity && this.pattern?.intervalSeconds())
      this.clock.scheduleIn(this, gapSeconds);
    else this.stop();
  }
}
