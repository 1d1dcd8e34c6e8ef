/** The text of `--json`, in pieces: the whole can be longer than the longest string. */
export function* jsonPieces(results: object): Iterable<string> {
  yield* pieces(results, "");
  yield "\n";
}

/** Each record of a list stands on one line. */
function* pieces(value: unknown, indent: string): Iterable<string> {
  const inner = `${indent}  `;
  if (Array.isArray(value) && typeof value[0] === "object") {
    for (const [index, item] of value.entries()) yield `${index === 0 ? "[" : ","}\n${inner}${JSON.stringify(item)}`;
    yield `\n${indent}]`;
  } else if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    if (members.length === 0) yield "{";
    for (const [index, [key, member]] of members.entries()) {
      yield `${index === 0 ? "{" : ","}\n${inner}${JSON.stringify(key)}: `;
      yield* pieces(member, inner);
    }
    yield `\n${indent}}`;
  } else {
    yield JSON.stringify(value);
  }
}
