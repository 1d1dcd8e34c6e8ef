import { Timer } from "../../network/clock.js";
import type { RandomVariable } from "../../network/random-stream.js";
import type { Delayer } from "../../network/topology.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import type { Value } from "../../tcl/values/value.js";
import { variableOf } from "../random/variables.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { type LinkObject, linkOf } from "./link.js";
import { carryPacketsOnly } from "./packets-only.js";

class DelayerObject extends NsObject {
  readonly delayer: Delayer = { isBlocked: false, allocation: undefined, precedesTraces: true };
  link: LinkObject | undefined = undefined;
  /** The time between spikes, and their length. */
  spikes: RandomVariable[] | undefined = undefined;
  private readonly spikeTimer = new Timer(() => this.awaitSpike(!this.delayer.isBlocked));

  block(isBlocked: boolean): void {
    this.delayer.isBlocked = isBlocked;
    this.link?.edited();
  }

  awaitSpike(isInSpike: boolean): void {
    const seconds = (this.spikes as RandomVariable[])[Number(isInSpike)].draw();
    this.context.clock.scheduleIn(this.spikeTimer, Math.max(0, seconds));
    this.block(isInSpike);
  }

  variablesIn(args: Value[], method: string): RandomVariable[] {
    checkArgs(args, 2, 2, `${method} intervalVariable lengthVariable`);
    return args.map((handle) => variableOf(this.context, handle));
  }
}

export const DELAYER_CLASSES = [
  nsClass<DelayerObject>({
    name: "Delayer",
    create: (birth) => new DelayerObject(birth),
    defaults: { debug_: false },
    methods: {
      block(object) {
        if (object.spikes) throw new TclError("a Delayer that has spikes cannot be blocked by hand");
        object.block(true);
      },
      unblock: (object) => object.block(false),
      alloc(object, args) {
        const [idleSeconds, waitSeconds] = object.variablesIn(args, "alloc");
        object.delayer.allocation = { idleSeconds, waitSeconds };
      },
      spike(object, args) {
        object.spikes = object.variablesIn(args, "spike");
        object.awaitSpike(false);
      },
    },
  }),
  nsClass<LinkObject>({
    name: "SimpleLink",
    methods: {
      "insert-delayer"(link, args) {
        const object = link.context.expect(onlyWord(args, "insert-delayer delayer"), DelayerObject, "a Delayer");
        if (link.link.delayer) return link.context.warn("as in ns-2, a link keeps its first Delayer");
        if (object.link) throw new TclError("this Delayer already stands on another link");
        object.link = link;
        link.link.delayer = object.delayer;
        carryPacketsOnly(link);
      },
    },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      "insert-delayer"({ context }, args) {
        checkArgs(args, 3, 3, "insert-delayer node1 node2 delayer");
        linkOf(context, args[0], args[1]).call("insert-delayer", args[2]);
      },
    },
  }),
];
