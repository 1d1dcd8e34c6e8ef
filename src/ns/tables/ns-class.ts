import type { Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import type { Birth, NsObject } from "./ns-object.js";
import type { Default, Variable } from "./variables.js";

/** Returning nothing gives the empty string, and an object gives its handle. */
export type Result = Value | NsObject | undefined | void;

export type Method<P> = (object: P, args: Value[]) => Result;
export type Command = (context: NsContext, args: Value[]) => Result;

/**
 * One of ns-2's classes. The table drives variable binding, class defaults, warnings and the compatibility page.
 * A later table with the name of an earlier one adds to that class.
 */
export interface NsClass<P extends NsObject = NsObject> {
  readonly name: string;
  /** A class earlier in the list. The default is `SplitObject`. */
  readonly superclass?: string;
  /** The nearest class's `create` makes the object. */
  create?(birth: Birth, args: Value[]): P;
  /** Inherited. A subclass may declare one again, say with another default or effect. */
  readonly variables?: Readonly<Record<string, Variable<P>>>;
  /** More class variables: other defaults for inherited variables, or ones that no object is bound to. */
  readonly defaults?: Readonly<Record<string, Default>>;
  readonly methods?: Readonly<Record<string, Method<P>>>;
  readonly classMethods?: Readonly<Record<string, Command>>;
  /** Plain instance variables that scripts read, such as `node_`. Each is worked out when it is read. */
  readonly fields?: Readonly<Record<string, (object: P) => Result>>;
  /** What writing a field does, for the few where it does more than store the value. */
  readonly fieldWriters?: Readonly<Record<string, Method<P>>>;
  /** Class variables that are worked out when they are read. */
  readonly classFields?: Readonly<Record<string, (context: NsContext) => Value>>;
  /** Instance arrays of handles that scripts read, such as `Node_`. */
  readonly arrays?: Readonly<Record<string, HandleArray<P>>>;
}

interface HandleArray<P> {
  /** A list that only grows. */
  items(object: P): readonly (NsObject | undefined)[];
  keyOf(item: NsObject): string;
}

/** Checks a table against its object type, and lets it stand in a list with others. */
export function nsClass<P extends NsObject>(table: NsClass<P>): NsClass {
  return table as unknown as NsClass;
}
