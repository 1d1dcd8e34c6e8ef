import type { Checkpoint } from "../checkpoint.js";
import { countUpTo } from "../../sorted.js";

/** What a receiver holds: every segment below `inOrder`, and blocks beyond it. */
export class Reassembly {
  private readonly blockStarts: number[] = [];
  private readonly blockEnds: number[] = [];

  constructor(public inOrder: number) {}

  get hasHoles(): boolean {
    return this.blockStarts.length > 0;
  }

  get blockCount(): number {
    return this.blockStarts.length;
  }

  /** One past the highest segment held. */
  get highest(): number {
    return this.hasHoles ? this.blockEnds[this.blockEnds.length - 1] : this.inOrder;
  }

  /** How many segments in a row, from this one on, have the same effect. One that closes a hole stands alone. */
  alikeFrom(segment: number): number {
    if (segment < this.inOrder) return this.inOrder - segment;
    const next = countUpTo(this.blockStarts, segment);
    if (next > 0 && segment < this.blockEnds[next - 1]) return this.blockEnds[next - 1] - segment;
    return next < this.blockStarts.length ? Math.max(1, this.blockStarts[next] - segment - 1) : Infinity;
  }

  /** The first segment that is missing, from this one on. */
  missingFrom(segment: number): number {
    const block = countUpTo(this.blockStarts, segment) - 1;
    return Math.max(segment, block < 0 ? this.inOrder : this.blockEnds[block]);
  }

  /** Takes at most `alikeFrom(segment)` segments. Returns whether they were new. */
  accept(segment: number, packets: number): boolean {
    const { blockStarts: starts, blockEnds: ends } = this;
    if (this.missingFrom(segment) !== segment) return false;
    const end = segment + packets;
    const next = countUpTo(starts, segment);
    const joinsNext = next < starts.length && starts[next] === end;
    if (segment === this.inOrder) {
      this.inOrder = joinsNext ? ends[0] : end;
    } else {
      const joinedEnd = joinsNext ? ends[next] : end;
      if (next === 0 || ends[next - 1] !== segment) {
        starts.splice(next, joinsNext ? 1 : 0, segment);
        ends.splice(next, joinsNext ? 1 : 0, joinedEnd);
        return true;
      }
      ends[next - 1] = joinedEnd;
    }
    if (joinsNext) {
      starts.splice(next, 1);
      ends.splice(next, 1);
    }
    return true;
  }

  /** Takes any run of segments. Returns whether some were new. */
  acceptRun(segment: number, packets: number): boolean {
    let isNew = false;
    for (let at = segment; at < segment + packets;) {
      const alike = Math.min(this.alikeFrom(at), segment + packets - at);
      isNew = this.accept(at, alike) || isNew;
      at += alike;
    }
    return isNew;
  }

  /** Takes everything below a segment as held. */
  fillTo(segment: number): void {
    const covered = countUpTo(this.blockStarts, segment);
    this.inOrder = Math.max(this.inOrder, segment, covered > 0 ? this.blockEnds[covered - 1] : 0);
    if (covered === 0) return;
    this.blockStarts.splice(0, covered);
    this.blockEnds.splice(0, covered);
  }

  forgetBlocks(): void {
    if (this.hasHoles) this.blockStarts.length = this.blockEnds.length = 0;
  }

  saveTo(checkpoint: Checkpoint): void {
    checkpoint.keep(this);
    checkpoint.keepList(this.blockStarts);
    checkpoint.keepList(this.blockEnds);
  }
}
