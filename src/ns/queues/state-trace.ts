import { formatG } from "../../tcl/values/float-text.js";
import type { Output } from "../context.js";
import type { QueueObject } from "./queue.js";

/** Writes a queue's variables to a file, a line at each change. */
export class StateTrace {
  private output: Output | undefined = undefined;
  private isWatching = false;
  private readonly lastValues = new Map<string, number>();

  constructor(
    private readonly queue: QueueObject,
    private readonly traceable: readonly string[],
  ) {}

  attach(output: Output): void {
    this.output = output;
    this.watch();
  }

  add(name: string): void {
    const { context, className } = this.queue;
    if (!this.traceable.includes(name)) {
      return context.warn(`${className} cannot trace ${name}, in ns-2 either; it traces ${this.traceable.join(", ")}`);
    }
    this.write(name, this.shown(name));
    this.watch();
  }

  /** Begins once it has a file, a variable and a link. */
  watch(): void {
    const { context, link = this.queue.outer?.link } = this.queue;
    if (this.isWatching || !link || !this.output || this.lastValues.size === 0) return;
    this.isWatching = true;
    const earlier = link.link.queue.watcher;
    link.link.queue.watcher = (): void => {
      earlier?.();
      this.writeChanges();
    };
    if (context.isRunning) context.engine.links.observersChanged(link.link);
    else context.afterStart.push(() => this.writeChanges());
  }

  private writeChanges(): void {
    for (const name of this.traceable) {
      const last = this.lastValues.get(name);
      if (last === undefined) continue;
      const value = this.shown(name);
      if (value !== last) this.write(name, value);
    }
  }

  private shown(name: string): number {
    return name === "curq_" ? Math.round(this.queue.read(name)) : this.queue.read(name);
  }

  private write(name: string, value: number): void {
    this.lastValues.set(name, value);
    const time = formatG(this.queue.context.clock.nowSeconds);
    this.output?.writeLine(name === "curq_" ? `Q ${time} ${value}` : `${name[0]} ${time} ${formatG(value)}`);
  }
}
