import type { IToken, Lexer } from "chevrotain";
import { Grammar } from "./grammar.js";
import { ParseError, type CommandNode, type Expression, type Substitutions, type Word } from "./syntax.js";
import { createLexer, createTokens } from "./tokens.js";

/** A script is read in pieces of about this many characters, so that its tokens never fill the memory. */
const PIECE_LENGTH = 8192;

function endOfPiece(text: string, from: number): number {
  let newline = text.indexOf("\n", from);
  while (newline >= 0 && text[newline - 1] === "\\") newline = text.indexOf("\n", newline + 1);
  return newline < 0 ? text.length : newline + 1;
}

/** Text to syntax trees. Faults are thrown as `ParseError`. */
export class Parser {
  private readonly tokens = createTokens();
  private readonly grammar = new Grammar(this.tokens);
  private readonly lexer = createLexer(this.tokens);
  private readonly templateLexers = new Map<string, Lexer>();

  /** Yields the commands before a fault, and only then throws. */
  *script(text: string): Generator<CommandNode, void> {
    for (let start = 0, length = PIECE_LENGTH; start < text.length;) {
      const end = endOfPiece(text, start + length);
      const commands: CommandNode[] = [];
      const fault = this.readPiece(text.slice(start, end), start, commands);
      yield* commands;
      if (fault && (!fault.isUnclosed || end === text.length)) throw fault;
      length = fault && commands.length === 0 ? (end - start) * 2 : PIECE_LENGTH;
      start = fault ? (commands.at(-1)?.end ?? start) : end;
    }
  }

  expression(text: string): Expression {
    return this.grammar.start(text, this.lexer.tokenize(text, "expression").tokens).expression();
  }

  /** The argument of `subst`. */
  template(text: string, substitutions: Substitutions): Word {
    const key = JSON.stringify(substitutions);
    if (!this.templateLexers.has(key)) this.templateLexers.set(key, createLexer(this.tokens, substitutions));
    return this.grammar.start(text, this.templateLexers.get(key)!.tokenize(text).tokens).parts();
  }

  private readPiece(piece: string, base: number, commands: CommandNode[]): ParseError | undefined {
    let tokens: IToken[] | undefined;
    try {
      tokens = this.lexer.tokenize(piece).tokens;
      this.grammar.start(piece, tokens, base).script(commands);
      return undefined;
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      return tokens ? error : new ParseError(error.message, base + piece.search(/\S/));
    }
  }
}

let shared: Parser | undefined;

/** A parser keeps nothing between texts, and chevrotain never frees one's tokens, so all runs on a thread share it. */
export function sharedParser(): Parser {
  return (shared ??= new Parser());
}
