import type { Frame, Layout } from "../frame.js";
import type { Value } from "../values/value.js";
import type { Variable } from "../variable.js";

/** One mention of a variable in a script. It remembers where the name was last found. */
export class Slot {
  private layout: Layout | undefined = undefined;
  private index = 0;
  /** For `::name`, the name at the global level. */
  private readonly globalName: string | undefined;

  constructor(private readonly name: string) {
    this.globalName = name.lastIndexOf("::") === 0 ? name.slice(2) : undefined;
  }

  read(frame: Frame): Value {
    const variable = this.find(frame);
    if (variable !== undefined && variable.watch === undefined && variable.value !== undefined) return variable.value;
    return frame.read(this.name, undefined);
  }

  readElement(frame: Frame, key: string): Value {
    const array = this.find(frame);
    const element = array?.watch === undefined ? array?.elements?.get(key) : undefined;
    if (element !== undefined && element.watch === undefined && element.value !== undefined) return element.value;
    return frame.read(this.name, key);
  }

  variable(frame: Frame): Variable {
    return this.find(frame) ?? frame.variable(this.name);
  }

  /** Makes the name stand for another frame's variable. */
  link(frame: Frame, target: Variable): void {
    if (this.find(frame) !== undefined) return frame.link(this.name, target);
    target.isShared = true;
    frame.slots[this.index] = target;
  }

  private find(frame: Frame): Variable | undefined {
    if (this.globalName !== undefined) frame = frame.namespace.root.frame;
    if (frame.layout !== this.layout) {
      this.layout = frame.layout;
      this.index = frame.layout.slotOf(this.globalName ?? this.name);
    }
    return frame.slots[this.index];
  }
}
