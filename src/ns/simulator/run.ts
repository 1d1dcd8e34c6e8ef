import { TclError } from "../../tcl/errors.js";
import { inHashOrder } from "../../tcl/values/hash-order.js";
import type { NsContext } from "../context.js";
import { checkRoom, MAX_EVENTS_AT_ONE_INSTANT } from "../limits.js";
import { NamScene } from "../tracing/nam-scene.js";
import { reportUnlinkedNodes } from "./unlinked-nodes.js";

/** Starts, halts and resumes the simulation. */
export class Runner {
  private isHalted = false;
  private isInside = false;

  constructor(private readonly context: NsContext) {}

  run(): void {
    if (!this.context.isRunning) this.start();
    else if (this.isInside) throw new TclError("the simulation is already running");
    if (this.isHalted) this.context.warn("after `halt`, `run` returns at once; the scheduler's `resume` goes on");
    else this.advance();
  }

  halt(): void {
    this.isHalted = true;
    this.context.clock.halt();
  }

  resume(): void {
    this.isHalted = false;
    this.run();
  }

  private start(): void {
    const { context } = this;
    for (const hook of context.beforeStart) hook();
    reportUnlinkedNodes(context);
    const nodes = inHashOrder(context.nodes, (node) => String(node.id));
    for (const node of nodes) for (const endpoint of node.endpoints) endpoint.prepare();
    for (const link of context.links) link?.queue.prepare();
    context.part(NamScene).writeHeader(nodes);
    context.isRunning = true;
    context.engine.start();
    for (const hook of context.afterStart) hook();
  }

  private advance(): void {
    const { clock } = this.context;
    const { poll } = clock;
    clock.poll = () => {
      const things = `events at time ${clock.nowSeconds}, so that time never passes`;
      checkRoom(clock.eventsAtThisInstant, MAX_EVENTS_AT_ONE_INSTANT, things);
      poll();
    };
    this.isInside = true;
    try {
      clock.run();
    } catch (error) {
      // As in ns-2, a `catch` around `run` does not see what goes wrong inside it.
      throw error instanceof TclError ? error.makeFatal() : error;
    } finally {
      this.isInside = false;
      clock.poll = poll;
    }
  }
}
