import { type SourcePattern, startPattern } from "../../../models/sources/index.js";
import type { Application } from "../../../network/applications.js";
import { type Clock, Timer } from "../../../network/clock.js";

/** Messages that a generator sends at one interval. */
export interface TimedBurst {
  readonly firstSeconds: number;
  readonly intervalSeconds: number;
  readonly messageBytes: number;
  /** Cut down to those already sent when the generator is stopped or changed. */
  messages: number;
}

export interface BurstTarget {
  beginBurst(burst: TimedBurst, pattern: SourcePattern): void;
  /** One interval after its last message, so that each message is a whole packet of fluid. */
  endBurst(burst: TimedBurst): void;
  /** The run is over, and its last burst has ended. */
  endRun(): void;
}

/** Longer sums are not worth replaying: their rounding decides one message in millions. */
const MOST_REPLAYED_MESSAGES = 4e6;
const STALLED_MESSAGE_SECONDS = 0.01;

/** When a message is due. ns-2 adds up its intervals one by one, and the rounding decides who wins a tie. */
export function dueSecondsOf(burst: TimedBurst, index: number): number {
  if (index > MOST_REPLAYED_MESSAGES) return burst.firstSeconds + index * burst.intervalSeconds;
  let seconds = burst.firstSeconds;
  for (let step = 0; step < index; step++) seconds += burst.intervalSeconds;
  return seconds;
}

export function messagesSentBefore(burst: TimedBurst, nowSeconds: number): number {
  const nearest = Math.round((nowSeconds - burst.firstSeconds) / burst.intervalSeconds);
  const sent = dueSecondsOf(burst, nearest) < nowSeconds ? nearest + 1 : nearest;
  return Math.min(Math.max(1, sent), burst.messages);
}

/** Runs a generator burst by burst instead of message by message. It draws when ns-2 does, so the bursts are ns-2's. */
export class BurstTimer {
  private pattern: SourcePattern | undefined = undefined;
  private burst: TimedBurst | undefined = undefined;
  private earlierMessages = 0;
  private nextMessages = 0;
  private readonly beginTimer = new Timer(() => this.begin());
  private readonly drawTimer = new Timer(() => this.draw());
  private readonly endTimer = new Timer(() => this.end());

  constructor(
    private readonly clock: Clock,
    private readonly application: Application,
    private readonly target: BurstTarget,
  ) {}

  start(): void {
    this.stop();
    this.pattern = startPattern(this.application);
    this.draw();
    if (!this.pattern?.startsAtOnce) return;
    this.clock.cancel(this.beginTimer);
    this.begin();
  }

  stop(): void {
    if (!this.pattern) return;
    this.pattern = undefined;
    this.clock.cancel(this.beginTimer);
    this.clock.cancel(this.drawTimer);
    if (this.burst) this.cutShort(this.burst);
    else this.target.endRun();
  }

  /** A new rate or size applies from the message that is already scheduled. */
  settingsChanged(): void {
    const { burst, pattern } = this;
    if (!burst || !pattern || !this.drawTimer.isPending) return;
    if (pattern.intervalSeconds() === burst.intervalSeconds && pattern.messageBytes() === burst.messageBytes) return;
    const plannedMessages = burst.messages;
    if (messagesSentBefore(burst, this.clock.nowSeconds) === plannedMessages) return;
    this.cutShort(burst);
    this.nextMessages = plannedMessages - burst.messages;
    this.clock.cancel(this.drawTimer);
    this.clock.scheduleAt(this.beginTimer, this.endTimer.dueSeconds);
  }

  private cutShort(burst: TimedBurst): void {
    burst.messages = messagesSentBefore(burst, this.clock.nowSeconds);
    this.clock.scheduleAt(this.endTimer, dueSecondsOf(burst, burst.messages));
  }

  private draw(): void {
    const pattern = this.pattern as SourcePattern;
    const next = pattern.nextBurst(this.earlierMessages + (this.burst?.messages ?? 0));
    if (next === undefined) return this.stop();
    this.nextMessages = next.messages;
    if (next.gapSeconds < Infinity)
      this.clock.scheduleIn(next.messages > 0 ? this.beginTimer : this.drawTimer, next.gapSeconds);
  }

  private begin(): void {
    if (this.burst) this.end();
    const pattern = this.pattern as SourcePattern;
    const intervalSeconds = pattern.intervalSeconds();
    // With no rate, ns-2 sends the message that was due and waits for ever.
    const isStalled = !(intervalSeconds < Infinity);
    const burst: TimedBurst = {
      firstSeconds: this.clock.nowSeconds,
      intervalSeconds: isStalled ? STALLED_MESSAGE_SECONDS : intervalSeconds,
      messageBytes: pattern.messageBytes(),
      messages: isStalled ? 1 : this.nextMessages,
    };
    this.burst = burst;
    this.target.beginBurst(burst, pattern);
    const lastSeconds = dueSecondsOf(burst, burst.messages - 1);
    this.clock.scheduleAt(this.endTimer, lastSeconds + burst.intervalSeconds);
    if (isStalled) this.stop();
    else if (burst.messages === 1) this.draw();
    else this.clock.scheduleAt(this.drawTimer, lastSeconds);
  }

  private end(): void {
    const burst = this.burst as TimedBurst;
    this.clock.cancel(this.endTimer);
    this.burst = undefined;
    this.earlierMessages += burst.messages;
    this.target.endBurst(burst);
    if (!this.pattern) this.target.endRun();
  }
}
