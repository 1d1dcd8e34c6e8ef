const CAPACITY = 512;
const MAX_KEY_LENGTH = 1 << 14;

/** Remembers what was made of recent texts. */
export class Memo<T> {
  private readonly made = new Map<string, T>();

  constructor(private readonly make: (text: string) => T) {}

  get(text: string): T {
    if (text.length > MAX_KEY_LENGTH) return this.make(text);
    let result = this.made.get(text);
    if (result === undefined) {
      if (this.made.size >= CAPACITY) this.made.clear();
      this.made.set(text, (result = this.make(text)));
    }
    return result;
  }
}
