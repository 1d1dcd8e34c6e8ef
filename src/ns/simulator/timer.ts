import { toText, type Value } from "../../tcl/index.js";
import { readLeniently } from "../leniency.js";
import { nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { onlyWord } from "../tables/arguments.js";
import { ScriptEvents } from "./events.js";
import { Simulators } from "./simulators.js";

/** A base for scripts' own classes, which give it a `timeout` method. */
class TimerObject extends NsObject {
  private eventId = 0;

  schedule(delay: Value): number {
    const { context } = this;
    const dueSeconds = context.clock.nowSeconds + readLeniently(context, "real", delay, "the delay");
    this.cancel();
    return (this.eventId = context.part(ScriptEvents).schedule(dueSeconds, `${toText(this.handle)} timeout`));
  }

  cancel(): void {
    this.context.part(ScriptEvents).cancel(this.eventId);
  }

  override destroy(): void {
    this.cancel();
  }
}

export const TIMER_CLASS = nsClass<TimerObject>({
  name: "Timer",
  create: (birth) => new TimerObject(birth),
  fields: { ns_: ({ context }) => context.part(Simulators).current },
  methods: {
    sched: (timer, args) => timer.schedule(onlyWord(args, "sched delay")),
    resched: (timer, args) => timer.call("sched", ...args),
    cancel: (timer) => timer.cancel(),
    expire: (timer) => timer.call("timeout"),
  },
});
