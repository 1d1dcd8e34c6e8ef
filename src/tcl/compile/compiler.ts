import type { Source } from "../../parser/source.js";
import type { Code, Frame } from "../frame.js";
import type { Interp } from "../interp.js";
import { toList } from "../values/list.js";
import type { Value } from "../values/value.js";

/** Runs scripts of one command, without substitution. */
export class Compiler {
  constructor(private readonly interp: Interp) {}

  script(script: Value): Code {
    const [name, ...args] = toList(script);
    return () => this.interp.dispatch(name, [...args]);
  }

  runOnce(script: Value, frame: Frame): Value {
    return this.script(script)(frame);
  }

  runSource(source: Source, frame: Frame): Value {
    return this.runOnce(source.text, frame);
  }
}
