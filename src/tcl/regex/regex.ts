import type { Interp } from "../interp.js";
import { Memo } from "../memo.js";
import { list } from "../values/list.js";
import type { Value } from "../values/value.js";
import { badPattern, translate, type RegexOptions } from "./translate.js";

export class Match {
  readonly start: number;
  readonly end: number;

  constructor(
    private readonly groups: RegExpExecArray,
    private readonly regex: RegExp,
  ) {
    this.start = groups.index;
    this.end = groups.index + groups[0].length;
  }

  /** The whole match, then each group. */
  texts(): string[] {
    return Array.from(this.groups, (text) => text ?? "");
  }

  /** The first and last index of each of `texts`. Finding them is slow, so it is done only when asked. */
  ranges(): Value[] {
    const indexing = new RegExp(this.regex, `${this.regex.flags}d`);
    indexing.lastIndex = this.start;
    return Array.from(indexing.exec(this.groups.input)!.indices!, (range) =>
      list(range ? [range[0], range[1] - 1] : [-1, -1]),
    );
  }
}

function reasonFor({ message }: Error): string {
  if (/Unterminated group|Unmatched '\)'/.test(message)) return "parentheses () not balanced";
  if (/character class/.test(message)) return "invalid character range";
  if (/out of order/.test(message)) return "invalid repetition count(s)";
  return /Invalid escape/.test(message) ? "invalid backreference number" : "quantifier operand invalid";
}

export class Regex {
  private readonly regex: RegExp;

  constructor(pattern: string, options: RegexOptions) {
    const [source, flags] = translate(pattern, options);
    try {
      this.regex = new RegExp(source, `${flags}g`);
    } catch (error) {
      throw error instanceof SyntaxError ? badPattern(reasonFor(error)) : error;
    }
  }

  exec(subject: string, from = 0): Match | undefined {
    this.regex.lastIndex = from;
    const groups = this.regex.exec(subject);
    return groups ? new Match(groups, this.regex) : undefined;
  }
}

class Regexes extends Memo<Regex> {
  constructor() {
    super((key) => {
      const [ignoresCase, isExpanded, stopsAtLines, anchorsAtLines] = Array.from(key.slice(0, 4), (bit) => bit === "1");
      return new Regex(key.slice(4), { ignoresCase, isExpanded, stopsAtLines, anchorsAtLines });
    });
  }
}

export function regexFor(interp: Interp, pattern: string, options: RegexOptions = {}): Regex {
  const flags = [options.ignoresCase, options.isExpanded, options.stopsAtLines, options.anchorsAtLines];
  return interp.state(Regexes).get(flags.map((flag) => (flag ? 1 : 0)).join("") + pattern);
}
