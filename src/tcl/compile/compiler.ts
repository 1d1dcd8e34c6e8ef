import { type Parser, sharedParser } from "../../parser/parser.js";
import { Site, type Source } from "../../parser/source.js";
import { ParseError, type Word } from "../../parser/syntax.js";
import { TclError } from "../errors.js";
import { compileExpression } from "../expr/compile.js";
import type { Code, Frame } from "../frame.js";
import type { Interp } from "../interp.js";
import { Jump } from "../jump.js";
import { Memo } from "../memo.js";
import { TclList } from "../values/list.js";
import { Literal } from "../values/literal.js";
import { toText, type Value } from "../values/value.js";
import { sequence, type Operand } from "./operand.js";
import { Unit } from "./unit.js";

/** One command with nothing to substitute, such as the `_o12 start` of an `at`. */
const PLAIN_COMMAND = /^[^\t-\r "#$;[\\{][^\t-\r"$;[\\{]*$/;

function syntaxError({ message, offset, advice }: ParseError, unit: Unit): TclError {
  const error = new TclError(message, { hint: advice });
  error.site = unit.siteOf(offset, offset + 1);
  return error;
}

/** Turns values into code, each at most once while it is in use. */
export class Compiler {
  private readonly scripts = new Memo((text) => this.compileScript(text, undefined));
  private readonly expressions = new Memo((text) => compileExpression(text, new Unit(this.interp, undefined)));

  constructor(private readonly interp: Interp) {}

  get parser(): Parser {
    return sharedParser();
  }

  script(script: Value): Code {
    if (!(script instanceof Literal)) return this.scripts.get(toText(script));
    return (script.script ??= this.compileScript(script.site?.text ?? script.toText(), script.site));
  }

  expression(expression: Value): Code {
    if (!(expression instanceof Literal)) return this.expressions.get(toText(expression));
    const { site } = expression;
    return (expression.expression ??= compileExpression(
      site?.text ?? expression.toText(),
      new Unit(this.interp, site),
    ));
  }

  word(word: Word): Operand {
    return new Unit(this.interp, undefined).word(word);
  }

  /** Runs a script that may never come again, without compiling it if it is simple. */
  runOnce(script: Value, frame: Frame): Value {
    let words: Value[] | undefined;
    if (script instanceof TclList) words = script.peek().slice();
    else if (typeof script === "string" && PLAIN_COMMAND.test(script)) words = script.split(" ").filter(Boolean);
    if (words === undefined || words.length === 0) return this.script(script)(frame);
    return this.interp.dispatch(words.shift()!, words);
  }

  /** Runs a file command by command, keeping none of them. */
  runSource(source: Source, frame: Frame): Value {
    let result: Value = "";
    for (const step of this.steps(source.text, new Site(source, 0, source.text.length))) {
      this.interp.step();
      result = step(frame);
      if (result instanceof Jump) break;
    }
    return result;
  }

  private compileScript(text: string, origin: Site | undefined): Code {
    return sequence([...this.steps(text, origin)]);
  }

  /** A fault in the syntax is raised only when the script gets that far. */
  private *steps(text: string, origin: Site | undefined): Generator<Code, void> {
    const unit = new Unit(this.interp, origin);
    try {
      for (const command of this.parser.script(text)) yield unit.command(command);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      yield () => {
        throw syntaxError(error, unit);
      };
    }
  }
}
