import { TclError } from "../errors.js";
import { checkElementCount } from "../limits.js";
import { listText, toList } from "./list.js";
import { toText, type Value } from "./value.js";
import { Versioned } from "./versioned.js";

type Entries = Map<string, Value>;

export class TclDict extends Versioned<Entries> {
  with(key: string, value: Value): TclDict {
    return this.edit((entries) => {
      const before = entries.get(key);
      checkElementCount(entries.size + 1, "dictionary");
      entries.set(key, value);
      return (later) => void (before === undefined ? later.delete(key) : later.set(key, before));
    });
  }

  without(keys: readonly string[]): TclDict {
    const entries = this.copy(this.peek());
    for (const key of keys) entries.delete(key);
    return new TclDict(entries);
  }

  protected copy(entries: Entries): Entries {
    return new Map(entries);
  }

  protected sizeOf(entries: Entries): number {
    return entries.size;
  }

  protected render(entries: Entries): string {
    return listText([...entries].flat());
  }

  protected around(entries: Entries): this {
    return new TclDict(entries) as this;
  }
}

export function dictOf(pairs: readonly Value[]): TclDict {
  if (pairs.length % 2 === 1) throw new TclError("missing value to go with key", { code: "TCL VALUE DICTIONARY" });
  const entries: Entries = new Map();
  for (let at = 0; at < pairs.length; at += 2) entries.set(toText(pairs[at]), pairs[at + 1]);
  return new TclDict(entries);
}

export function toDict(value: Value): TclDict {
  return value instanceof TclDict ? value : dictOf(toList(value));
}
