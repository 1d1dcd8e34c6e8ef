import { TclError } from "../../tcl/errors.js";
import { inHashOrder } from "../../tcl/values/hash-order.js";
import type { NsContext } from "../context.js";
import { checkRoom, MAX_EVENTS_AT_ONE_INSTANT } from "../limits.js";
import type { Endpoint } from "../topology/endpoint.js";
import type { NodeObject } from "../topology/node.js";
import { NamScene } from "../tracing/nam-scene.js";
import { reportUnlinkedNodes } from "./unlinked-nodes.js";

function resetAtStart(agent: Endpoint): void {
  if (agent.hasScriptMethod("reset")) agent.call("reset");
  else agent.prepare();
}

/** Starts, halts and resumes the simulation. */
export class Runner {
  private isHalted = false;

  constructor(private readonly context: NsContext) {}

  /** The simulator's `run` resets agents and queues each time. The scheduler's does not. */
  run(resetsAgain = false): void {
    if (!this.context.isRunning) this.start();
    else if (resetsAgain) this.restart();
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
    const nodes = this.nodesInOrder();
    for (const node of nodes) {
      if (node.hasScriptMethod("reset")) node.call("reset");
      else for (const agent of node.endpoints) resetAtStart(agent);
    }
    for (const link of context.links) link?.queue.prepare();
    context.part(NamScene).writeHeader(nodes);
    context.isRunning = true;
    context.engine.start();
    for (const hook of context.afterStart) hook();
  }

  private restart(): void {
    const { context } = this;
    if (this.isHalted) return;
    if (context.network.agents.some(({ kind }) => kind === "tcp"))
      context.warn("as in ns-2, a second `run` resets every TCP agent, which ends its transfer");
    for (const node of this.nodesInOrder()) node.call("reset");
    for (const link of context.links) link?.queue.prepare();
  }

  private nodesInOrder(): NodeObject[] {
    return inHashOrder(this.context.nodes, (node) => String(node.id));
  }

  private advance(): void {
    const { clock } = this.context;
    const { poll } = clock;
    clock.poll = () => {
      const things = `events at time ${clock.nowSeconds}, so that time never passes`;
      checkRoom(clock.eventsAtThisInstant, MAX_EVENTS_AT_ONE_INSTANT, things);
      poll();
    };
    try {
      clock.run();
    } catch (error) {
      // As in ns-2, a `catch` around `run` does not see what goes wrong inside it.
      throw error instanceof TclError ? error.makeFatal() : error;
    } finally {
      clock.poll = poll;
    }
  }
}
