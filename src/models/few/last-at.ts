/** The index of the last item that starts at or before a time, or 0. The list is in the order of time. */
export function lastAt<Item>(list: readonly Item[], secondsOf: (item: Item) => number, timeSeconds: number): number {
  let low = 0;
  for (let high = list.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (secondsOf(list[middle]) <= timeSeconds) low = middle;
    else high = middle - 1;
  }
  return low;
}
