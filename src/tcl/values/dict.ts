import { TclError } from "../errors.js";
import { checkElementCount } from "../limits.js";
import { listText, toList } from "./list.js";
import { toText, type Value } from "./value.js";
import { Versioned } from "./versioned.js";

type Entries = Map<string, Value>;

export class TclDict extends Versioned<Entries, string> {
  without(keys: readonly string[]): TclDict {
    return keys.reduce<TclDict>((smaller, key) => smaller.with(key, undefined), this);
  }

  protected put(entries: Entries, key: string, value: Value | undefined): void {
    if (value === undefined) return void entries.delete(key);
    checkElementCount(entries.size + 1, "dictionary");
    entries.set(key, value);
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
