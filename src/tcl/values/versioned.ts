import type { Shaped, Value } from "./value.js";

const MIN_EDITS_PER_COPY = 16;

/** A run of edits, each made in place on `latest`. */
interface History<T, Key> {
  readonly start: T;
  readonly latest: T;
  readonly keys: Key[];
  readonly values: (Value | undefined)[];
  /** Past this many edits a new history starts, which keeps the record in proportion to the collection. */
  readonly maxEdits: number;
}

/**
 * An immutable collection that is nevertheless edited in constant time. An edit changes the contents in place and is
 * recorded. If the script has kept an earlier version, that is replayed from the record when it is next used.
 */
export abstract class Versioned<T, Key> implements Shaped {
  private contents: T;
  private history: History<T, Key> | undefined = undefined;
  private editCount = 0;
  private text: string | undefined = undefined;

  constructor(contents: T) {
    this.contents = contents;
  }

  protected abstract copy(contents: T): T;
  protected abstract sizeOf(contents: T): number;
  protected abstract render(contents: T): string;
  protected abstract around(contents: T): this;
  protected abstract put(contents: T, key: Key, value: Value | undefined): void;

  toText(): string {
    return (this.text ??= this.render(this.peek()));
  }

  /** The contents, valid until the script runs on. */
  peek(): T {
    const { history } = this;
    if (history !== undefined && history.keys.length !== this.editCount) {
      this.contents = this.copy(history.start);
      for (let at = 0; at < this.editCount; at++) this.put(this.contents, history.keys[at], history.values[at]);
      this.history = undefined;
    }
    return this.contents;
  }

  /** The contents, to keep. */
  share(): T {
    const contents = this.peek();
    this.history = undefined;
    return contents;
  }

  /** The next version. */
  with(key: Key, value: Value | undefined): this {
    const start = this.peek();
    let { history } = this;
    if (history === undefined || this.editCount >= history.maxEdits) {
      const maxEdits = this.sizeOf(start) + MIN_EDITS_PER_COPY;
      history = { start, latest: this.copy(start), keys: [], values: [], maxEdits };
    }
    this.put(history.latest, key, value);
    history.values.push(value);
    const next = this.around(history.latest);
    next.history = history;
    next.editCount = history.keys.push(key);
    return next;
  }
}
