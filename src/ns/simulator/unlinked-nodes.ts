import type { NsContext } from "../context.js";

const SMALLEST_TABLE = 16;
/** A script with thousands of unlinked nodes would print for minutes. */
const MAX_LINES = 100_000;

/**
 * ns-2 sizes its table of static routes by the links, and prints a line on standard output for each pair of nodes that
 * falls outside it. Scripts' output holds these lines, so they are printed here too.
 */
export function reportUnlinkedNodes(context: NsContext): void {
  const { nodes, links, routing } = context.network;
  if (routing.protocol !== "static" || routing.addresses.length > 0) return;
  const highestLinked = links.reduce((highest, { from, to }) => Math.max(highest, from.id, to.id), -1);
  let tableSize = SMALLEST_TABLE;
  while (tableSize <= highestLinked + 1) tableSize *= 2;
  const covered = links.length === 0 ? 0 : Math.min(nodes.length, tableSize - 1);
  const pairs = Math.min(MAX_LINES, nodes.length * (nodes.length - 1) - covered * (covered - 1));
  if (pairs <= 0) return;
  const line = links.length === 0 ? "routes not yet computed" : "node out of range";
  context.script.output("stdout").writeLine(new Array<string>(pairs).fill(line).join("\n"));
}
