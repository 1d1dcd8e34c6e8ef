import { ClockEvent } from "../../network/clock.js";
import { TclError } from "../../tcl/errors.js";
import type { Site, Value } from "../../tcl/index.js";
import type { NsContext } from "../context.js";
import { checkRoom, MAX_IMMEDIATE_EVENTS, MAX_PENDING_EVENTS } from "../limits.js";

class ScriptEvent extends ClockEvent {
  constructor(
    private readonly events: ScriptEvents,
    readonly id: number,
    readonly script: Value,
    readonly site: Site | undefined,
  ) {
    super();
  }

  fire(): void {
    this.events.fire(this);
  }
}

/** The script's `at` events. */
export class ScriptEvents {
  /** The time of the latest one ever scheduled, which is nearly always the end of the run. */
  latestSeconds = 0;

  private readonly pending = new Map<number, ScriptEvent>();
  private nextId = 1;
  private immediateCount = 0;
  private immediateSeconds = 0;

  constructor(private readonly context: NsContext) {}

  /** A negative time counts from now. Returns the id for `cancel`. */
  schedule(timeSeconds: number, script: Value): number {
    const { clock } = this.context;
    const delaySeconds = timeSeconds < 0 ? -timeSeconds : timeSeconds - clock.nowSeconds;
    if (!(delaySeconds >= 0)) {
      const hint = `the time is ${clock.nowSeconds} and the event is for ${timeSeconds}`;
      throw new TclError("can't schedule command in past", { hint });
    }
    checkRoom(this.pending.size, MAX_PENDING_EVENTS, "pending events");
    const event = new ScriptEvent(this, this.nextId++, script, this.context.script.currentSite());
    this.pending.set(event.id, event);
    clock.scheduleIn(event, delaySeconds);
    if (event.dueSeconds === clock.nowSeconds && this.context.isRunning) this.countImmediate();
    this.latestSeconds = Math.max(this.latestSeconds, event.dueSeconds);
    return event.id;
  }

  inTimeOrder(): { readonly script: Value; readonly dueSeconds: number }[] {
    return [...this.pending.values()].sort((a, b) => a.dueSeconds - b.dueSeconds);
  }

  cancel(id: number): void {
    const event = this.pending.get(id);
    if (event) this.context.clock.cancel(event);
    this.pending.delete(id);
  }

  /** Returns how many there were. */
  cancelAll(): number {
    const { size } = this.pending;
    for (const id of this.pending.keys()) this.cancel(id);
    return size;
  }

  fire(event: ScriptEvent): void {
    this.pending.delete(event.id);
    this.context.script.evaluate(event.script, event.site);
  }

  private countImmediate(): void {
    const { nowSeconds } = this.context.clock;
    if (nowSeconds !== this.immediateSeconds) this.immediateCount = 0;
    this.immediateSeconds = nowSeconds;
    checkRoom(this.immediateCount++, MAX_IMMEDIATE_EVENTS, `events at time ${nowSeconds}, so that time never passes`);
  }
}
