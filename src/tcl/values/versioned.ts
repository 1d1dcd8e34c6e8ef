import type { Shaped } from "./value.js";

const MIN_EDITS_PER_COPY = 16;

/**
 * An immutable collection that is nevertheless edited in constant time (Baker 1978). An edit hands the contents on to
 * the new version and leaves the old one a note on how to undo it, which is needed only if the script kept that value.
 */
export abstract class Versioned<T> implements Shaped {
  private contents: T | undefined;
  private successor: Versioned<T> | undefined = undefined;
  private undo: ((contents: T) => void) | undefined = undefined;
  /** 0 while anyone else may hold the contents. The bound keeps the chain of notes in proportion to the size. */
  private editsLeft = 0;
  private text: string | undefined;

  constructor(contents: T, text?: string) {
    this.contents = contents;
    this.text = text;
  }

  protected abstract copy(contents: T): T;
  protected abstract sizeOf(contents: T): number;
  protected abstract render(contents: T): string;
  protected abstract around(contents: T): this;

  toText(): string {
    return (this.text ??= this.render(this.peek()));
  }

  /** The contents, valid until the script runs on. */
  peek(): T {
    return this.contents ?? this.rebuild();
  }

  /** The contents, to keep. */
  share(): T {
    this.editsLeft = 0;
    return this.peek();
  }

  /** Returns the next version. `change` edits the contents and returns the way back. */
  protected edit(change: (contents: T) => (contents: T) => void): this {
    const inPlace = this.editsLeft > 0;
    const contents = inPlace ? this.peek() : this.copy(this.peek());
    const undo = change(contents);
    const next = this.around(contents);
    next.editsLeft = inPlace ? this.editsLeft - 1 : this.sizeOf(contents) + MIN_EDITS_PER_COPY;
    if (inPlace) {
      this.contents = undefined;
      this.successor = next;
      this.undo = undo;
      this.editsLeft = 0;
    }
    return next;
  }

  private rebuild(): T {
    const chain: Versioned<T>[] = [this];
    let newest = this.successor!;
    for (; newest.contents === undefined; newest = newest.successor!) chain.push(newest);
    const contents = this.copy(newest.contents);
    for (const version of chain.reverse()) version.undo!(contents);
    this.successor = this.undo = undefined;
    return (this.contents = contents);
  }
}
