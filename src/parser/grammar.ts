import { EOF, type IOrAlt, type IToken } from "chevrotain";
import { ParseError, type Expression } from "./syntax.js";
import type { Tokens } from "./tokens.js";
import { WordGrammar } from "./word-grammar.js";

/** Binary operators, from the loosest to the tightest. Only the last groups from the right. */
const LEVELS = ["||", "&&", "|", "^", "&", "== != eq ne in ni", "< > <= >=", "<< >>", "+ -", "* / %", "**"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(" ").map((name) => [name, rank] as const)));

function reduceWhile(operands: Expression[], operators: string[], lowestRank: number): void {
  while (operators.length > 0 && PRECEDENCE.get(operators.at(-1)!)! >= lowestRank) {
    const right = operands.pop()!;
    operands.push({ kind: "binary", operator: operators.pop()!, left: operands.pop()!, right });
  }
}

/** The grammar of scripts, with that of `expr` on top: its operands are words. */
export class Grammar extends WordGrammar {
  private operandForms: IOrAlt<Expression>[] | undefined;

  constructor(tokens: Tokens) {
    super(tokens);
    this.performSelfAnalysis();
  }

  readonly expression = this.RULE("expression", (): Expression => {
    if (!this.RECORDING_PHASE && this.LA(1).tokenType === EOF) throw new ParseError("empty expression", 0);
    const expression = this.SUBRULE(this.choice);
    if (this.LA(1).tokenType !== EOF) this.unexpected("missing operator at _@_");
    return expression;
  });

  private readonly choice: () => Expression = this.RULE("choice", (): Expression => {
    const test = this.SUBRULE(this.chain);
    const choice = this.OPTION((): Expression => {
      this.open(this.t.Question);
      const ifTrue = this.SUBRULE(this.choice);
      if (this.LA(1).tokenType !== this.t.Colon) this.unexpected('missing operator ":" at _@_');
      this.CONSUME(this.t.Colon);
      const ifFalse = this.SUBRULE2(this.choice);
      this.nesting--;
      return { kind: "choice", test, ifTrue, ifFalse };
    });
    return choice ?? test;
  });

  private readonly chain = this.RULE("chain", (): Expression => {
    const operands = [this.nextOperand(1)];
    const operators: string[] = [];
    this.MANY(() => {
      const rank = PRECEDENCE.get(this.LA(1).image);
      if (rank === undefined) this.unexpected("missing operator at _@_");
      const operator = this.CONSUME(this.t.Operator).image;
      this.ACTION(() => {
        reduceWhile(operands, operators, operator === "**" ? rank! + 1 : rank!);
        operators.push(operator);
      });
      operands.push(this.nextOperand(2));
    });
    reduceWhile(operands, operators, 0);
    return operands[0];
  });

  private readonly operand: () => Expression = this.RULE("operand", (): Expression =>
    this.OR(
      (this.operandForms ??= [
        { ALT: () => ({ kind: "word", word: this.SUBRULE(this.part) }) },
        { ALT: () => this.SUBRULE(this.bareOrCall) },
        { ALT: () => this.SUBRULE(this.group) },
        { ALT: () => this.SUBRULE(this.unary) },
        { ALT: () => ({ kind: "word", word: this.SUBRULE(this.quoted) }) },
        { ALT: () => ({ kind: "word", word: this.SUBRULE(this.braced) }) },
      ]),
    ),
  );

  private readonly unary = this.RULE("unary", (): Expression => {
    if (!/^[-+!~]$/.test(this.LA(1).image)) this.unexpected("missing operand at _@_");
    const operator = this.open(this.t.Operator).image;
    const operand = this.nextOperand(1);
    this.nesting--;
    return { kind: "unary", operator, operand };
  });

  private readonly group = this.RULE("group", (): Expression => {
    const opening = this.open(this.t.OpenParen);
    const inside = this.SUBRULE(this.choice);
    this.closeParenthesis(opening);
    return inside;
  });

  private readonly bareOrCall = this.RULE("bareOrCall", (): Expression => {
    const text = this.CONSUME(this.t.Bare).image;
    const call = this.OPTION((): Expression => {
      if (/^[\d.]/.test(text)) this.unexpected("missing operator at _@_");
      const opening = this.open(this.t.OpenParen);
      const args: Expression[] = [];
      this.MANY_SEP({ SEP: this.t.Comma, DEF: () => args.push(this.SUBRULE(this.choice)) });
      this.closeParenthesis(opening);
      return { kind: "call", name: text, args };
    });
    return call ?? { kind: "bare", text };
  });

  private nextOperand(index: number): Expression {
    const { CloseParen, Comma, Question, Colon, Invalid } = this.t;
    const type = this.LA(1).tokenType;
    if ([EOF, CloseParen, Comma, Question, Colon, Invalid].includes(type)) this.unexpected("missing operand at _@_");
    return this.subrule(index, this.operand);
  }

  private closeParenthesis(opening: IToken): void {
    const type = this.LA(1).tokenType;
    if (type !== this.t.CloseParen && type !== EOF) this.unexpected("missing operator at _@_");
    this.close(opening, this.t.CloseParen, "unbalanced open paren");
  }

  private unexpected(complaint: string): void {
    if (this.RECORDING_PHASE) return;
    const { tokenType, image, startOffset } = this.LA(1);
    if (tokenType === this.t.Invalid)
      complaint = image === "=" ? 'incomplete operator "="' : `invalid character "${image}"`;
    else if (tokenType === this.t.CloseParen && this.nesting === 0) complaint = "unbalanced close paren";
    else if (tokenType === this.t.Bare && !/^[\d.]/.test(image)) complaint = `invalid bareword "${image}"`;
    throw new ParseError(complaint, tokenType === EOF ? Infinity : startOffset);
  }
}
