import { toText, type Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { type NodeObject, nodeOf } from "../topology/node.js";

/** The words of flat lists. */
export function wordsOf(...lists: Value[]): string[] {
  return lists.flatMap((list) => toText(list).match(/[^\s{}]+/g) ?? []);
}

export function nodesOf(context: NsContext, ...lists: Value[]): NodeObject[] {
  return wordsOf(...lists).map((handle) => nodeOf(context, handle));
}
