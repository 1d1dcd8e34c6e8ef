import type { Queue } from "../../network/queue.js";
import { checkArgs } from "../../tcl/errors.js";
import { formatG } from "../../tcl/values/float-text.js";
import { toText } from "../../tcl/values/value.js";
import type { Output } from "../context.js";
import type { Method } from "../tables/ns-class.js";
import { live, type Variable } from "../tables/variables.js";
import { QueueObject } from "./queue.js";

/** A queue whose variables can be written to a file, a line at each change. */
export abstract class TracedQueue extends QueueObject {
  private output: Output | undefined = undefined;
  private lastValues: Map<string, number> | undefined = undefined;

  /** In the order in which one arrival changes them. */
  protected abstract get traceable(): readonly string[];

  override open(bitsPerSecond: number, delaySeconds: number): Queue {
    const queue = super.open(bitsPerSecond, delaySeconds);
    if (this.output && this.lastValues) queue.watcher = () => this.writeChanges();
    return queue;
  }

  attach(output: Output): void {
    this.output = output;
    this.watch();
  }

  trace(name: string): void {
    if (!this.traceable.includes(name)) {
      const choices = this.traceable.join(", ");
      return this.context.warn(`${this.className} cannot trace ${name}, in ns-2 either; it traces ${choices}`);
    }
    this.lastValues ??= new Map();
    this.write(name, this.shown(name));
    this.watch();
  }

  private watch(): void {
    const { link, context } = this;
    if (!link || link.link.queue.watcher || !this.output || !this.lastValues) return;
    link.link.queue.watcher = () => this.writeChanges();
    if (context.isRunning) context.engine.links.observersChanged(link.link);
    else context.afterStart.push(() => this.writeChanges());
  }

  private writeChanges(): void {
    for (const name of this.traceable) {
      const last = this.lastValues?.get(name);
      if (last === undefined) continue;
      const value = this.shown(name);
      if (value !== last) this.write(name, value);
    }
  }

  private shown(name: string): number {
    return name === "curq_" ? Math.round(this.read(name)) : this.read(name);
  }

  private write(name: string, value: number): void {
    this.lastValues?.set(name, value);
    const time = formatG(this.context.clock.nowSeconds);
    this.output?.writeLine(name === "curq_" ? `Q ${time} ${value}` : `${name[0]} ${time} ${formatG(value)}`);
  }
}

export const TRACE_METHODS: Record<string, Method<TracedQueue>> = {
  attach(queue, args) {
    checkArgs(args, 1, 1, "attach channel");
    queue.attach(queue.context.script.output(args[0]));
  },
  trace(queue, args) {
    checkArgs(args, 1, 2, "trace variable ?tracer?");
    queue.trace(toText(args[0]));
  },
};

/** Rows for variables that the discipline keeps. */
export function disciplineVariables(rows: Record<string, Variable>): Record<string, Variable<QueueObject>> {
  return Object.fromEntries(
    Object.entries(rows).map(([name, row]) => [name, live<QueueObject>(row, (queue) => queue.read(name))]),
  );
}
