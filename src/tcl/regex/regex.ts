import type { Interp } from "../interp.js";
import { Memo } from "../memo.js";
import { list } from "../values/list.js";
import type { Value } from "../values/value.js";
import { badPattern, translate, type RegexOptions } from "./translate.js";

/** How far past its first match a pattern with alternatives is tried for a longer one. */
const LENGTHENING_REACH = 256;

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
    const ranges = indexing.exec(this.groups.input)!.indices!;
    return Array.from(ranges, (range) => list(range ? [range[0], range[1] - 1] : [-1, -1]));
  }
}

function search(regex: RegExp, subject: string, from: number): Match | undefined {
  regex.lastIndex = from;
  const groups = regex.exec(subject);
  return groups ? new Match(groups, regex) : undefined;
}

function reasonFor({ message }: Error): string {
  if (/Unterminated group|Unmatched '\)'/.test(message)) return "parentheses () not balanced";
  if (/character class/.test(message)) return "invalid character range";
  if (/out of order/.test(message)) return "invalid repetition count(s)";
  return /Invalid escape/.test(message) ? "invalid backreference number" : "quantifier operand invalid";
}

class Regex {
  private readonly regex: RegExp;
  /** By count, the pattern with the demand that fewer characters than that are left after it. */
  private readonly longerForms: RegExp[] | undefined;

  constructor(pattern: string, options: RegexOptions) {
    const [source, flags] = translate(pattern, options);
    // A lazy pattern wants no longer match, and searching a repeated group for one could take exponential time.
    this.longerForms = pattern.includes("|") && !/[*+?}]\?|\)[*+{]/.test(pattern) ? [] : undefined;
    try {
      this.regex = new RegExp(source, `${flags}g`);
    } catch (error) {
      throw error instanceof SyntaxError ? badPattern(reasonFor(error)) : error;
    }
  }

  exec(subject: string, from = 0): Match | undefined {
    const match = search(this.regex, subject, from);
    return match && this.longerForms ? this.longest(match, subject, this.longerForms) : match;
  }

  /** JavaScript takes the first alternative that fits, and Tcl the one that makes the match longest. */
  private longest(match: Match, subject: string, forms: RegExp[]): Match {
    const reach = subject.slice(0, match.end + LENGTHENING_REACH);
    for (let left = reach.length - match.end; left > 0; left = reach.length - match.end) {
      forms[left] ??= new RegExp(`(?:${this.regex.source})(?![^]{${left}})`, this.regex.flags.replace("g", "y"));
      const longer = search(forms[left], reach, match.start);
      if (!longer || longer.end <= match.end || (longer.end === reach.length && reach.length < subject.length)) break;
      match = longer;
    }
    return match;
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
