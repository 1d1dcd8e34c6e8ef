/** The index of the last item whose key is at most a limit, or 0. The keys must rise along the list. */
export function lastAt<Item>(list: readonly Item[], keyOf: (item: Item) => number, limit: number): number {
  let low = 0;
  for (let high = list.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (keyOf(list[middle]) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
