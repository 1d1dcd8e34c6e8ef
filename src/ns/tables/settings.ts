import type { Values } from "../../network/declarations.js";

type Numbers = Readonly<Record<string, number>>;

/** A script that sweeps a rate makes a record for each value; past this many, sharing starts afresh. */
const MAX_SHARED_RECORDS = 65_536;

/**
 * The values of an object's variables, by their ns-2 names. A record never changes, and objects of one class with
 * equal values hold the same record, so 100,000 agents cost one.
 */
export class Settings implements Values {
  private lastEdit: { name: string; value: number; result: Settings } | undefined;
  private derived: Map<unknown, unknown> | undefined;

  private constructor(
    private readonly defaults: Numbers,
    private readonly edits: Numbers,
    private readonly shared: Map<string, Settings>,
  ) {}

  static of(defaults: Numbers): Settings {
    const shared = new Map<string, Settings>();
    const settings = new Settings(defaults, {}, shared);
    shared.set("", settings);
    return settings;
  }

  number(name: string): number {
    return this.edits[name] ?? this.defaults[name] ?? 0;
  }

  flag(name: string): boolean {
    return this.number(name) !== 0;
  }

  with(name: string, value: number): this {
    if (value === this.number(name)) return this;
    if (this.lastEdit?.name === name && this.lastEdit.value === value) return this.lastEdit.result as this;
    const edits = { ...this.edits, [name]: value };
    if (value === this.defaults[name]) delete edits[name];
    const key = Object.entries(edits).map(String).sort().join();
    let result = this.shared.get(key);
    if (!result) {
      if (this.shared.size >= MAX_SHARED_RECORDS) this.forgetShared();
      this.shared.set(key, (result = new Settings(this.defaults, edits, this.shared)));
    }
    this.lastEdit = { name, value, result };
    return result as this;
  }

  derive<T>(translate: (settings: this) => T): T {
    this.derived ??= new Map();
    if (!this.derived.has(translate)) this.derived.set(translate, translate(this));
    return this.derived.get(translate) as T;
  }

  private forgetShared(): void {
    for (const settings of this.shared.values()) settings.lastEdit = undefined;
    this.shared.clear();
  }
}
