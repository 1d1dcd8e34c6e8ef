/**
 * Most ns-2 scripts write `expr $a*2` with no braces, which makes a new text at every call. While all that is put in
 * is numbers, those texts share one tree, so it is parsed once with holes where the numbers go.
 */
import { ParseError, type VariableReference, type Word } from "../../parser/syntax.js";
import { valuesOf } from "../compile/operand.js";
import type { Unit } from "../compile/unit.js";
import type { Code } from "../frame.js";
import type { Interp } from "../interp.js";
import { Memo } from "../memo.js";
import { asNumeric } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { ExpressionCompiler } from "./compile.js";

/** Text that would be substituted again or compared as text, or a hole that would fuse with its neighbour. */
const UNSAFE_TEXT = /["$[\\\]{}]|eq|ne|\b(?:in|ni)\b/;
const FUSING_HOLE = /[\w.}]\$|\}[\w.(]/;

class Templates {
  /** What the holes of the running template hold. */
  private numbers: readonly Value[] = [];
  readonly compiled = new Memo((template) => this.compile(template));

  constructor(private readonly interp: Interp) {}

  run(code: Code, numbers: readonly Value[]): Value {
    const outer = this.numbers;
    this.numbers = numbers;
    try {
      return code(this.interp.frame);
    } finally {
      this.numbers = outer;
    }
  }

  private compile(template: string): Code | null {
    if (FUSING_HOLE.test(template)) return null;
    const hole = (word: Word): Code => {
      const index = Number((word as VariableReference).name);
      return () => this.numbers[index];
    };
    try {
      return new ExpressionCompiler(this.interp, hole).compile(this.interp.compiler.parser.expression(template));
    } catch (error) {
      if (error instanceof ParseError) return null;
      throw error;
    }
  }
}

export function compileUnbraced(words: readonly Word[], unit: Unit): Code | undefined {
  const texts = [""];
  const holes: Word[] = [];
  for (const [index, word] of words.entries()) {
    if (index > 0) texts[holes.length] += " ";
    for (const part of typeof word !== "string" && word.kind === "concatenation" ? word.parts : [word]) {
      if (typeof part === "string") texts[holes.length] += part;
      else if (part.kind === "braced") return undefined;
      else texts[holes.push(part)] = "";
    }
  }
  if (words.length === 0 || texts.some((text) => UNSAFE_TEXT.test(text))) return undefined;
  const { interp } = unit;
  const templates = interp.state(Templates);
  const fill = (textOf: (hole: number) => string): string =>
    texts.reduce((filled, text, index) => filled + textOf(index - 1) + text);
  const operands = holes.map((hole) => unit.word(hole));
  let code: Code | null | undefined;
  return (frame) => {
    const values = valuesOf(operands, frame);
    if (code === undefined) code = templates.compiled.get(fill((hole) => `\${${hole}}`));
    if (code !== null) {
      const numbers = values.map(asNumeric);
      if (numbers.every((number) => number !== undefined)) return templates.run(code, numbers);
    }
    return interp.compiler.expression(fill((hole) => toText(values[hole])))(frame);
  };
}
