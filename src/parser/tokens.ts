/**
 * Tcl's tokens. What a character means depends on what encloses it, which the lexer's modes follow, and on whether it
 * starts a word or a command, which the previous token tells.
 */
import { createToken, Lexer, type IToken, type ITokenConfig, type TokenType } from "chevrotain";
import { findClosingBrace, isSpace } from "./escapes.js";
import { ParseError, type Substitutions } from "./syntax.js";

/** Returns where the token that starts at `at` ends. Anything up to `at` means that there is none. */
type Scanner = (text: string, at: number, tokens: IToken[]) => number;

/** In one command or expression. A braced word is one token, however long. */
const MAX_TOKENS = 4_000_000;
const BACKSLASH = 0x5c;
const NEWLINE = 0x0a;
const BLANKS = " \t\n\v\f\r";
const NAME = /(?:\w+|::+)*/y;
const OPERATOR = /\*\*|<<|>>|[<>=!]=|&&|\|\||[-+*/%<>&|^!~]|(?:eq|ne|in|ni)(?![a-zA-Z])/y;
const BARE = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?!\w)|\d*\.\d+|\d+\.|\w+/y;

function token(name: string, scan: Scanner, config: Partial<ITokenConfig> = {}): TokenType {
  const pattern = (text: string, at: number, tokens: IToken[]): [string] | null => {
    const end = scan(text, at, tokens);
    if (end <= at) return null;
    if (tokens.length >= MAX_TOKENS) throw new ParseError(`command too long: the limit is ${MAX_TOKENS} tokens`, 0);
    return [text.slice(at, end)];
  };
  return createToken({ name, pattern, line_breaks: true, ...config });
}

export function endOf({ startOffset, image }: IToken): number {
  return startOffset + image.length;
}

function character(char: string): Scanner {
  const code = char.charCodeAt(0);
  return (text, at) => (text.charCodeAt(at) === code ? at + 1 : 0);
}

function matching(pattern: RegExp): (text: string, at: number) => number {
  return (text, at) => {
    pattern.lastIndex = at;
    return pattern.test(text) ? pattern.lastIndex : 0;
  };
}

const scanName = matching(NAME);

function scanSpace(text: string, at: number): number {
  for (;;) {
    const code = text.charCodeAt(at);
    if (isSpace(code) && code !== NEWLINE) at++;
    else if (code === BACKSLASH && text.charCodeAt(at + 1) === NEWLINE) at += 2;
    else return at;
  }
}

function scanComment(text: string, at: number): number {
  while (at < text.length && text.charCodeAt(at) !== NEWLINE) at += text.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return Math.min(at, text.length);
}

function scanVariable(text: string, at: number): number {
  if (text[at] !== "$") return 0;
  if (text[at + 1] === "{") return text.indexOf("}", at) + 1 || text.length;
  const end = scanName(text, at + 1);
  return end > at + 1 ? end : 0;
}

function scanElementOpening(text: string, at: number): number {
  if (text[at] !== "$") return 0;
  const end = scanName(text, at + 1);
  return text[end] === "(" ? end + 1 : 0;
}

/** Text up to one of `stops`. Its first character is taken whatever it is, as no other token wanted it. */
function textUntil(stops: string, hasEscapes = true): Scanner {
  const isStop = new Uint8Array(128);
  for (const stop of stops) isStop[stop.charCodeAt(0)] = 1;
  const stopsAtBlanks = stops.includes(" ");
  return (text, start) => {
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 128 && isStop[code] === 1 && at > start) return at;
      if (code !== BACKSLASH || !hasEscapes) continue;
      if (stopsAtBlanks && text.charCodeAt(at + 1) === NEWLINE) return at;
      at++;
    }
    return text.length;
  };
}

export type Tokens = ReturnType<typeof createTokens>;

// oxlint-disable-next-line typescript/explicit-function-return-type -- the type is the list of names below
export function createTokens() {
  const startsCommand = (tokens: IToken[]): boolean => {
    const type = tokens.at(-1)?.tokenType;
    return type === undefined || type === Separator || type === OpenBracket;
  };
  const startsWord = (at: number, tokens: IToken[]): boolean =>
    startsCommand(tokens) || endOf(tokens.at(-1)!) < at || tokens.at(-1)!.tokenType === Expand;
  const category = (name: string): TokenType => createToken({ name, pattern: Lexer.NA });
  const [Text, Braced, OpenQuote] = ["Text", "Braced", "OpenQuote"].map(category);
  const scanBraced: Scanner = (text, at) => (text[at] === "{" ? findClosingBrace(text, at) + 1 : 0);
  const atWordStart = (char: string, scan: Scanner): Scanner => {
    return (text, at, tokens) => (text[at] === char && startsWord(at, tokens) ? scan(text, at, tokens) : 0);
  };
  const scanExpand: Scanner = (text, at, tokens) =>
    tokens.at(-1)?.tokenType !== Expand && matchExpand(text, at) ? at + 3 : 0;
  const matchExpand = matching(/\{\*\}(?![\t-\r ;]|\\\n|$)/y);
  const scanUnclosed: Scanner = (text, at) => (text[at] === "{" ? text.length : 0);

  const Separator: TokenType = token("Separator", (text, at) => (text[at] === "\n" || text[at] === ";" ? at + 1 : 0));
  const OpenBracket: TokenType = token("OpenBracket", character("["), { push_mode: "bracket" });
  const Expand: TokenType = token("Expand", atWordStart("{", scanExpand));
  const UnclosedBrace = createToken({ name: "UnclosedBrace", pattern: Lexer.NA, categories: Braced });
  const skipped = { group: Lexer.SKIPPED };
  const opensQuote = { categories: OpenQuote, push_mode: "quote" };
  return {
    Text,
    Braced,
    OpenQuote,
    UnclosedBrace,
    Separator,
    OpenBracket,
    Expand,
    /** Between brackets, `{*}]` is a star and the end. */
    LoneStar: token(
      "LoneStar",
      atWordStart("{", (text, at) => (text.startsWith("{*}]", at) ? at + 3 : 0)),
      { categories: Braced },
    ),
    Space: token("Space", scanSpace, skipped),
    Comment: token(
      "Comment",
      (text, at, tokens) => (text[at] === "#" && startsCommand(tokens) ? scanComment(text, at) : 0),
      skipped,
    ),
    BracedWord: token("BracedWord", atWordStart("{", scanBraced), { categories: Braced }),
    UnclosedWord: token("UnclosedWord", atWordStart("{", scanUnclosed), { categories: UnclosedBrace }),
    QuotedWord: token("QuotedWord", atWordStart('"', character('"')), opensQuote),
    CloseQuote: token("CloseQuote", character('"'), { pop_mode: true }),
    CloseBracket: token("CloseBracket", character("]"), { pop_mode: true }),
    OpenElement: token("OpenElement", scanElementOpening, { push_mode: "key" }),
    CloseElement: token("CloseElement", character(")"), { pop_mode: true }),
    Variable: token("Variable", scanVariable),
    WordText: token("WordText", textUntil(`${BLANKS};$[`), { categories: Text }),
    BracketText: token("BracketText", textUntil(`${BLANKS};$[]`), { categories: Text }),
    QuoteText: token("QuoteText", textUntil('"$['), { categories: Text }),
    KeyText: token("KeyText", textUntil(")$["), { categories: Text }),
    TemplateText: token("TemplateText", textUntil("$["), { categories: Text }),
    RawText: token("RawText", textUntil("$[", false), { categories: Text }),
    Blank: token("Blank", matching(/[\t-\r ]+|\\\n/y), skipped),
    BracedOperand: token("BracedOperand", scanBraced, { categories: Braced }),
    UnclosedOperand: token("UnclosedOperand", scanUnclosed, { categories: UnclosedBrace }),
    QuotedOperand: token("QuotedOperand", character('"'), opensQuote),
    Operator: token("Operator", matching(OPERATOR)),
    Bare: token("Bare", matching(BARE)),
    OpenParen: token("OpenParen", character("(")),
    CloseParen: token("CloseParen", character(")")),
    Comma: token("Comma", character(",")),
    Question: token("Question", character("?")),
    Colon: token("Colon", character(":")),
    Invalid: token("Invalid", (_, at) => at + 1),
  };
}

/** Without `template`, the lexer starts in a script, or in an expression if asked. With it, in the text of `subst`. */
export function createLexer(t: Tokens, template?: Substitutions): Lexer {
  const variables = [t.OpenElement, t.Variable];
  const substitutions = [...variables, t.OpenBracket];
  const words = [t.Space, t.Separator, t.Comment, t.Expand, t.BracedWord, t.UnclosedWord, t.QuotedWord];
  const enclosed = {
    bracket: [t.CloseBracket, t.LoneStar, ...words, ...substitutions, t.BracketText],
    quote: [t.CloseQuote, ...substitutions, t.QuoteText],
    key: [t.CloseElement, ...substitutions, t.KeyText],
  };
  const operands = [t.Bare, ...substitutions, t.BracedOperand, t.UnclosedOperand, t.QuotedOperand];
  const punctuation = [t.OpenParen, t.CloseParen, t.Comma, t.Question, t.Colon];
  const expression = [t.Blank, t.Operator, ...operands, ...punctuation, t.Invalid];
  const outermost = template
    ? [
        ...(template.variables ? variables : []),
        ...(template.commands ? [t.OpenBracket] : []),
        template.backslashes ? t.TemplateText : t.RawText,
      ]
    : [...words, ...substitutions, t.WordText];
  return new Lexer(
    { defaultMode: "outermost", modes: { outermost, expression, ...enclosed } },
    { positionTracking: "onlyOffset", skipValidations: true, safeMode: true },
  );
}
