import type { Link } from "../../network/topology.js";

/** A value for each link. Unlike a plain array filled in any order, it stays dense, and so fast. */
export class ByLink<Value> {
  private readonly values: Value[] = [];

  constructor(private readonly absent: Value) {}

  of(link: Link): Value {
    return link.id < this.values.length ? this.values[link.id] : this.absent;
  }

  set(link: Link, value: Value): void {
    while (this.values.length <= link.id) this.values.push(this.absent);
    this.values[link.id] = value;
  }
}

export class LinkCounts extends ByLink<number> {
  constructor() {
    super(0);
  }

  add(link: Link, change: number): void {
    this.set(link, this.of(link) + change);
  }
}
