import type { Link } from "../../network/topology.js";

/** A value for each link or agent. Unlike a plain array filled in any order, it stays dense, and so fast. */
export class ById<Key extends { readonly id: number }, Value> {
  readonly values: Value[] = [];

  constructor(private readonly absent: Value) {}

  of({ id }: Key): Value {
    return id < this.values.length ? this.values[id] : this.absent;
  }

  set({ id }: Key, value: Value): void {
    while (this.values.length <= id) this.values.push(this.absent);
    this.values[id] = value;
  }
}

export class ByLink<Value> extends ById<Link, Value> {}

export class LinkCounts extends ByLink<number> {
  constructor() {
    super(0);
  }

  add(link: Link, change: number): void {
    this.set(link, this.of(link) + change);
  }
}
