import type { Site } from "../../parser/source.js";
import type { Code } from "../frame.js";
import type { Shaped, Value } from "./value.js";

/** A braced word. It knows where it stands, and keeps whatever it has been parsed into. */
export class Literal implements Shaped {
  script: Code | undefined = undefined;
  expression: Code | undefined = undefined;
  items: Value[] | undefined = undefined;
  /** The elements again, with the braced ones as literals of their own. */
  placedItems: Value[] | undefined = undefined;

  constructor(
    private readonly text: string,
    /** The text between the braces. */
    readonly site: Site | undefined,
  ) {}

  toText(): string {
    return this.text;
  }
}
