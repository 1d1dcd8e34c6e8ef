import { ParseError, type Expression, type Word } from "../../parser/syntax.js";
import { asCode, valuesOf, type Operand } from "../compile/operand.js";
import type { Unit } from "../compile/unit.js";
import { TclError } from "../errors.js";
import type { Code } from "../frame.js";
import type { Interp } from "../interp.js";
import { DEFAULT_PRECISION, formatDouble } from "../values/float-text.js";
import { asNumeric, isInteger, magnitudeOf, parseBooleanWord, parseNumber, toBool } from "../values/numbers.js";
import { Double, type Value } from "../values/value.js";
import { BINARY_OPERATORS, checkedDouble, UNARY_OPERATORS } from "./arithmetic.js";
import { callMathFunction, MATH_FUNCTIONS } from "./functions.js";

const TEXT_OPERATORS = new Set(["eq", "ne", "in", "ni"]);
const SHOWN_LENGTH = 80;

/** A result that is a number loses the form in which it was written. */
function normalise(value: Value, { precision }: Interp): Value {
  if (typeof value === "number" && precision === DEFAULT_PRECISION && !Number.isNaN(value)) return value;
  const numeric = asNumeric(value);
  if (numeric === undefined || isInteger(numeric)) return numeric ?? value;
  const x = magnitudeOf(numeric);
  return precision === DEFAULT_PRECISION ? checkedDouble(x) : new Double(x, formatDouble(x, precision));
}

/** Turns an expression's tree into closures. */
export class ExpressionCompiler {
  constructor(
    private readonly interp: Interp,
    private readonly compileWord: (word: Word) => Operand,
  ) {}

  compile(tree: Expression): Code {
    const { interp } = this;
    const code = this.node(tree);
    return (frame) => normalise(code(frame), interp);
  }

  private node(node: Expression): Code {
    switch (node.kind) {
      case "word":
        return asCode(this.compileWord(node.word));
      case "bare":
        return asCode(this.constant(node.text));
      case "call":
        return this.call(node.name, node.args);
      case "binary":
        return this.binary(node.operator, node.left, node.right);
      case "unary": {
        const apply = UNARY_OPERATORS[node.operator];
        const operand = this.node(node.operand);
        return (frame) => apply(operand(frame));
      }
      case "choice": {
        const [test, ifTrue, ifFalse] = [node.test, node.ifTrue, node.ifFalse].map((each) => this.node(each));
        return (frame) => (toBool(test(frame)) ? ifTrue(frame) : ifFalse(frame));
      }
    }
  }

  private constant(text: string): Value {
    const value = parseNumber(text) ?? (parseBooleanWord(text) === undefined ? undefined : text);
    if (value === undefined) throw new ParseError(`invalid bareword "${text}"`, 0);
    return value;
  }

  private binary(operator: string, leftNode: Expression, rightNode: Expression): Code {
    const [left, right] = [leftNode, rightNode].map((node) => {
      const code = this.node(node);
      return node.kind === "bare" && TEXT_OPERATORS.has(operator) ? asCode(node.text) : code;
    });
    if (operator === "&&") return (frame) => (toBool(left(frame)) && toBool(right(frame)) ? 1 : 0);
    if (operator === "||") return (frame) => (toBool(left(frame)) || toBool(right(frame)) ? 1 : 0);
    const apply = BINARY_OPERATORS[operator];
    return (frame) => apply(left(frame), right(frame));
  }

  private call(name: string, nodes: readonly Expression[]): Code {
    const { interp } = this;
    const args = nodes.map((node) => this.node(node));
    const math = MATH_FUNCTIONS.get(name);
    if (math) return (frame) => callMathFunction(name, math, valuesOf(args, frame), interp);
    const command = `tcl::mathfunc::${name}`;
    return (frame) => {
      if (frame.namespace.findCommand(command)) return interp.invoke(command, valuesOf(args, frame));
      throw new TclError(`invalid command name "${command}"`, { word: name, known: () => MATH_FUNCTIONS.keys() });
    };
  }
}

function expressionError({ message, offset, advice }: ParseError, text: string, unit: Unit): TclError {
  const at = Math.min(offset, text.length);
  const marked = message.endsWith("_@_") ? `${text.slice(0, at)}_@_${text.slice(at)}` : text;
  const from = Math.max(at - SHOWN_LENGTH, 0);
  const full = `${message}\nin expression "${marked.slice(from, at + SHOWN_LENGTH)}"`;
  const word = /^invalid bareword "(.*)"$/.exec(message)?.[1];
  if (word !== undefined) {
    const advice = `;\nshould be "$${word}" or "{${word}}" or "${word}(...)" or ...`;
    return new TclError(full + advice, { word });
  }
  const error = new TclError(full, { hint: advice });
  error.site = unit.siteOf(at, at + 1);
  return error;
}

export function compileExpression(text: string, unit: Unit): Code {
  const { interp } = unit;
  try {
    return new ExpressionCompiler(interp, (word) => unit.word(word)).compile(interp.compiler.parser.expression(text));
  } catch (error) {
    throw error instanceof ParseError ? expressionError(error, text, unit) : error;
  }
}
