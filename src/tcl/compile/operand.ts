import type { Code, Frame } from "../frame.js";
import { Jump } from "../jump.js";
import type { Value } from "../values/value.js";

/** A word's value if it is constant, and otherwise the code that finds it. */
export type Operand = Value | Code;

export function valueOf(operand: Operand, frame: Frame): Value {
  return typeof operand === "function" ? operand(frame) : operand;
}

export function valuesOf(operands: readonly Operand[], frame: Frame): Value[] {
  // A fresh array would change its kind, and be copied, at the first value that is not a small integer.
  const values = operands.slice() as Value[];
  for (let index = 0; index < operands.length; index++) values[index] = valueOf(operands[index], frame);
  return values;
}

export function asCode(operand: Operand): Code {
  return typeof operand === "function" ? operand : () => operand;
}

export function sequence(steps: readonly Code[]): Code {
  if (steps.length === 1) return steps[0];
  return (frame) => {
    let result: Value = "";
    for (let index = 0; index < steps.length; index++) {
      result = steps[index](frame);
      if (result instanceof Jump) break;
    }
    return result;
  };
}
