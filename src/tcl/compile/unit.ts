import { Site } from "../../parser/source.js";
import type { CommandNode, Expansion, Word } from "../../parser/syntax.js";
import { NativeCommand, type Command } from "../command.js";
import type { Code, Frame } from "../frame.js";
import type { Interp } from "../interp.js";
import { Jump } from "../jump.js";
import { checkElementCount, checkStringLength } from "../limits.js";
import type { Namespace } from "../namespace.js";
import { TclObject } from "../otcl/object.js";
import { toList } from "../values/list.js";
import { Literal } from "../values/literal.js";
import { toText } from "../values/value.js";
import { INLINERS } from "./inline.js";
import { sequence, valueOf, valuesOf, type Operand } from "./operand.js";
import { Slot } from "./slot.js";

const PLAIN_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;

function isPlain(word: Word | Expansion): word is Word {
  return typeof word === "string" || word.kind !== "expansion";
}

/** One mention of a command's name. It remembers what the name last meant. */
class CommandCache {
  private command: Command | undefined = undefined;
  private version = -1;
  private namespace: Namespace | undefined = undefined;

  constructor(
    private readonly interp: Interp,
    private readonly name: string,
  ) {}

  find({ namespace }: Frame): Command | undefined {
    if (this.version !== this.interp.commandVersion || this.namespace !== namespace || this.command === undefined) {
      this.version = this.interp.commandVersion;
      this.namespace = namespace;
      this.command = namespace.findCommand(this.name);
    }
    return this.command;
  }
}

/** Turns the syntax trees of one text into closures. `origin` is where that text lies, unless it was computed. */
export class Unit {
  constructor(
    readonly interp: Interp,
    private readonly origin: Site | undefined,
  ) {}

  siteOf(start: number, end: number): Site | undefined {
    const { origin } = this;
    return origin && new Site(origin.source, origin.start + start, Math.min(origin.start + end, origin.end));
  }

  command({ words, start, end }: CommandNode): Code {
    const site = this.siteOf(start, end);
    if (!words.every(isPlain)) return this.expandingCall(words, site);
    const [head, ...args] = words;
    if (typeof head !== "string") return this.computedCall(head, args, site);
    const cache = new CommandCache(this.interp, head);
    const inliner = INLINERS.get(head);
    const inlined = inliner?.compile(args, this);
    if (inlined === undefined) return this.namedCall(head, cache, args, site);
    const { interp } = this;
    let general: Code | undefined;
    return (frame) => {
      const command = cache.find(frame);
      if (!(command instanceof NativeCommand) || command.run !== inliner!.replaces) {
        return (general ??= this.namedCall(head, cache, args, site))(frame);
      }
      if (site !== undefined) interp.currentSite = site;
      return inlined(frame);
    };
  }

  word(word: Word): Operand {
    if (typeof word === "string") return word.charCodeAt(0) <= 0x39 && PLAIN_INTEGER.test(word) ? Number(word) : word;
    switch (word.kind) {
      case "braced":
        return new Literal(word.text, this.siteOf(word.start, word.end));
      case "variable":
        return this.variable(word.name, word.key);
      case "script":
        return this.substitution(word.commands);
      case "concatenation":
        return this.text(word);
    }
  }

  /** Code for a word whose value is wanted as a string. */
  text(word: Word): (frame: Frame) => string {
    const words = typeof word !== "string" && word.kind === "concatenation" ? word.parts : [word];
    const parts = words.map((part) => (typeof part === "string" ? part : this.word(part)));
    return (frame) => {
      let text = "";
      for (let index = 0; index < parts.length; index++) text += toText(valueOf(parts[index], frame));
      checkStringLength(text.length);
      return text;
    };
  }

  private variable(name: string, key: Word | undefined): Code {
    const slot = new Slot(name);
    if (key === undefined) return (frame) => slot.read(frame);
    const keyOf = this.text(key);
    return (frame) => slot.readElement(frame, keyOf(frame));
  }

  private substitution(commands: readonly CommandNode[]): Code {
    const { interp } = this;
    const script = sequence(commands.map((command) => this.command(command)));
    return (frame) => {
      const site = interp.currentSite;
      const result = script(frame);
      if (result instanceof Jump) throw result;
      interp.currentSite = site;
      return result;
    };
  }

  private namedCall(name: string, cache: CommandCache, words: readonly Word[], site: Site | undefined): Code {
    const { interp } = this;
    const operands = words.map((word) => this.word(word));
    return (frame) => {
      if (site !== undefined) interp.currentSite = site;
      const args = valuesOf(operands, frame);
      const command = cache.find(frame);
      return command === undefined ? interp.dispatch(name, args) : command.invoke(args, name);
    };
  }

  /** Mostly `$object method ...`. */
  private computedCall(head: Word, words: readonly Word[], site: Site | undefined): Code {
    const { interp } = this;
    const receiver = this.word(head);
    const method = typeof words[0] === "string" ? words[0] : undefined;
    const operands = words.slice(method === undefined ? 0 : 1).map((word) => this.word(word));
    return (frame) => {
      if (site !== undefined) interp.currentSite = site;
      const target = valueOf(receiver, frame);
      const args = valuesOf(operands, frame);
      if (method === undefined) return interp.dispatch(target, args);
      if (target instanceof TclObject && target.isAlive) return target.send(method, args);
      return interp.dispatch(target, [method, ...args]);
    };
  }

  private expandingCall(words: CommandNode["words"], site: Site | undefined): Code {
    const { interp } = this;
    const operands = words.map((word) => this.word(isPlain(word) ? word : word.word));
    return (frame) => {
      if (site !== undefined) interp.currentSite = site;
      const values = operands.flatMap((operand, index) => {
        const value = valueOf(operand, frame);
        return isPlain(words[index]) ? [value] : toList(value);
      });
      checkElementCount(values.length);
      return values.length === 0 ? "" : interp.dispatch(values[0], values.slice(1));
    };
  }
}
