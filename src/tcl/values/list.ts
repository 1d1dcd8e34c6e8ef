import { isSpace } from "../../parser/escapes.js";
import { checkElementCount, checkStringLength } from "../limits.js";
import { quoteElement, splitList } from "./list-text.js";
import { Literal } from "./literal.js";
import { toText, type Value } from "./value.js";
import { Versioned } from "./versioned.js";

export class TclList extends Versioned<Value[], number> {
  appended(values: readonly Value[]): TclList {
    const { length } = this.peek();
    checkElementCount(length + values.length);
    return values.reduce<TclList>((longer, value, index) => longer.with(length + index, value), this);
  }

  protected put(items: Value[], index: number, value: Value): void {
    checkElementCount(index + 1);
    items[index] = value;
  }

  protected copy(items: Value[]): Value[] {
    return items.slice();
  }

  protected sizeOf(items: Value[]): number {
    return items.length;
  }

  protected render(items: Value[]): string {
    return listText(items);
  }

  protected around(items: Value[]): this {
    return new TclList(items) as this;
  }
}

/** The array must not change afterwards. */
export function list(items: readonly Value[]): TclList {
  return new TclList(items as Value[]);
}

export function toList(value: Value): readonly Value[] {
  if (value instanceof TclList) return value.share();
  if (value instanceof Literal) return (value.items ??= splitList(value.toText()));
  return typeof value === "number" ? [value] : splitList(toText(value));
}

export function asList(value: Value): TclList {
  return value instanceof TclList ? value : list(toList(value));
}

/** Joins the texts of values, refusing a result that is too long before it is built. */
export function joinTexts(
  values: readonly Value[],
  separator: string,
  textOf: (value: Value, index: number) => string = toText,
): string {
  let length = 0;
  const texts = values.map((value, index) => {
    const text = textOf(value, index);
    checkStringLength((length += text.length + separator.length));
    return text;
  });
  return texts.join(separator);
}

export function listText(items: readonly Value[]): string {
  return joinTexts(items, " ", (item, index) => quoteElement(toText(item), index === 0));
}

function trimForConcat(value: Value): string {
  const text = toText(value);
  let start = 0;
  let end = text.length;
  while (isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end < text.length && text[end - 1] === "\\" ? end + 1 : end);
}

/** Tcl's `concat`. */
export function concat(values: readonly Value[]): Value {
  if (!values.every((value) => value instanceof TclList)) {
    return joinTexts(values.map(trimForConcat).filter(Boolean), " ");
  }
  checkElementCount(values.reduce((count, value) => count + value.peek().length, 0));
  return list(values.flatMap((value) => value.peek()));
}
