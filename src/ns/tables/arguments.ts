import { checkArgs, toText, type Value } from "../../tcl/index.js";

/** The text of a method's one argument. */
export function onlyWord(args: Value[], usage: string): string {
  checkArgs(args, 1, 1, usage);
  return toText(args[0]);
}
