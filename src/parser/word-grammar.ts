import { EmbeddedActionsParser, EOF, tokenMatcher, type IOrAlt, type IToken, type TokenType } from "chevrotain";
import { joinContinuedLines, unescape } from "./escapes.js";
import { ParseError, type CommandNode, type Expansion, type Word } from "./syntax.js";
import { endOf, type Tokens } from "./tokens.js";

/** Brackets, keys and parentheses inside one another. */
const MAX_NESTING = 100;

function addPart(parts: Word[], part: Word): void {
  const last = parts.length - 1;
  if (last >= 0 && typeof part === "string" && typeof parts[last] === "string") parts[last] += part;
  else parts.push(part);
}

function hasBraceInComment(text: string): boolean {
  const comments = text.match(/(?:^|;)[ \t]*#.*/gm) ?? [];
  return comments.some((comment) => comment.split("{").length > comment.split("}").length);
}

function joined(parts: Word[]): Word {
  return parts.length > 1 ? { kind: "concatenation", parts } : (parts[0] ?? "");
}

/**
 * The grammar of scripts. It accepts every token sequence and raises Tcl's own complaints from its actions, so
 * chevrotain's error handling never runs.
 */
export class WordGrammar extends EmbeddedActionsParser {
  /** Added to every offset: a long script is read in pieces. */
  protected base = 0;
  private piece = "";
  protected nesting = 0;
  protected readonly t: Tokens;
  /** Building these anew at each call would cost more than the parsing. */
  private wordForms: IOrAlt<Word>[] | undefined;
  private partForms: IOrAlt<Word>[] | undefined;

  constructor(tokens: Tokens) {
    super(Object.values(tokens), { skipValidations: true, maxLookahead: 1 });
    this.t = tokens;
  }

  start(piece: string, tokens: IToken[], base = 0): this {
    this.piece = piece;
    this.input = tokens;
    this.base = base;
    this.nesting = 0;
    return this;
  }

  /** Adds to `commands` as it goes, so that those before a fault can still run. */
  readonly script = this.RULE("script", (commands: CommandNode[]): void => {
    const forms = [
      { ALT: () => void this.CONSUME(this.t.Separator) },
      {
        ALT: () => {
          const command = this.SUBRULE(this.command);
          this.ACTION(() => commands.push(command));
        },
      },
    ];
    this.MANY(() => this.OR(forms));
  });

  private readonly command = this.RULE("command", (): CommandNode => {
    const start = this.base + this.LA(1).startOffset;
    const words: (Word | Expansion)[] = [];
    this.AT_LEAST_ONE(() => words.push(this.SUBRULE(this.word)));
    return { words, start, end: this.base + endOf(this.LA(0)) };
  });

  private readonly word = this.RULE("word", (): Word | Expansion => {
    const expands = this.OPTION(() => this.CONSUME(this.t.Expand));
    const word = this.OR(
      (this.wordForms ??= [
        { ALT: () => this.SUBRULE(this.bareWord) },
        { ALT: () => this.alone(this.LA(1), this.SUBRULE(this.braced), "brace") },
        { ALT: () => this.alone(this.LA(1), this.SUBRULE(this.quoted), "quote") },
      ]),
    );
    return expands ? { kind: "expansion", word } : word;
  });

  private readonly bareWord = this.RULE("bareWord", (): Word => {
    const parts = [this.SUBRULE(this.part)];
    this.MANY({ GATE: this.touchesNext, DEF: () => addPart(parts, this.SUBRULE2(this.part)) });
    return joined(parts);
  });

  protected readonly braced = this.RULE("braced", (): Word => {
    if (tokenMatcher(this.LA(1), this.t.UnclosedBrace)) this.unclosed("missing close-brace", this.LA(1));
    const token = this.CONSUME(this.t.Braced);
    const text = joinContinuedLines(token.image.slice(1, -1));
    return { kind: "braced", text, start: this.base + token.startOffset + 1, end: this.base + endOf(token) - 1 };
  });

  protected readonly quoted = this.RULE("quoted", (): Word => {
    const opening = this.open(this.t.OpenQuote);
    const word = this.SUBRULE(this.parts);
    this.close(opening, this.t.CloseQuote, 'missing "');
    return word;
  });

  readonly parts = this.RULE("parts", (): Word => {
    const parts: Word[] = [];
    this.MANY(() => addPart(parts, this.SUBRULE(this.part)));
    return joined(parts);
  });

  protected readonly part: () => Word = this.RULE("part", (): Word =>
    this.OR(
      (this.partForms ??= [
        { ALT: () => this.text(this.CONSUME(this.t.Text)) },
        { ALT: () => this.variable(this.CONSUME(this.t.Variable)) },
        { ALT: () => this.SUBRULE(this.element) },
        { ALT: () => this.SUBRULE(this.substitution) },
      ]),
    ),
  );

  private readonly element = this.RULE("element", (): Word => {
    const opening = this.open(this.t.OpenElement);
    const key = this.SUBRULE(this.parts);
    this.close(opening, this.t.CloseElement, "missing )");
    return { kind: "variable", name: opening.image.slice(1, -1), key };
  });

  private readonly substitution = this.RULE("substitution", (): Word => {
    const opening = this.open(this.t.OpenBracket);
    const commands: CommandNode[] = [];
    this.SUBRULE(this.script, { ARGS: [commands] });
    this.close(opening, this.t.CloseBracket, "missing close-bracket");
    return { kind: "script", commands };
  });

  protected open(type: TokenType): IToken {
    const opening = this.CONSUME(type);
    this.nest(opening);
    return opening;
  }

  protected nest(at: IToken): void {
    if (this.RECORDING_PHASE || ++this.nesting <= MAX_NESTING) return;
    throw new ParseError(`nested too deeply: the limit is ${MAX_NESTING} levels`, this.base + at.startOffset);
  }

  protected close(opening: IToken, type: TokenType, complaint: string): void {
    if (this.LA(1).tokenType === EOF) this.unclosed(complaint, opening);
    this.CONSUME(type);
    this.nesting--;
  }

  private unclosed(complaint: string, opening: IToken): void {
    if (this.RECORDING_PHASE) return;
    const advice = hasBraceInComment(opening.image)
      ? "this is never closed: a brace in a comment counts too"
      : undefined;
    throw new ParseError(complaint, this.base + opening.startOffset, true, advice);
  }

  private readonly touchesNext = (): boolean => endOf(this.LA(0)) === this.LA(1).startOffset;

  private alone(opening: IToken, word: Word, closer: string): Word {
    const next = this.LA(1);
    if (!this.touchesNext() || next.tokenType === this.t.Separator || next.tokenType === this.t.CloseBracket)
      return word;
    const complaint = `extra characters after close-${closer}`;
    const lines = this.piece.slice(opening.startOffset, next.startOffset).split("\n").length - 1;
    if (closer === "brace" || lines === 0) {
      throw new ParseError(complaint, this.base + next.startOffset, false, `a space must follow the closing ${closer}`);
    }
    const advice = `this quote runs on for ${lines} more line${lines > 1 ? "s" : ""}: is its closing quote missing?`;
    throw new ParseError(complaint, this.base + opening.startOffset, false, advice);
  }

  private text({ image, tokenType }: IToken): string {
    return tokenType === this.t.RawText ? image : unescape(image);
  }

  private variable(token: IToken): Word {
    const { image } = token;
    if (image[1] !== "{") return { kind: "variable", name: image.slice(1), key: undefined };
    if (!image.endsWith("}")) this.unclosed("missing close-brace for variable name", token);
    const [, name, key] = /^([^(]*)\(([^]*)\)$/.exec(image.slice(2, -1)) ?? [image, image.slice(2, -1)];
    return { kind: "variable", name, key };
  }
}
