const FIRST_BUCKET_COUNT = 4;
const ENTRIES_PER_BUCKET = 3;
const GROWTH = 4;

function hashOf(key: string): number {
  let hash = 0;
  for (let at = 0; at < key.length; at++) hash = (Math.imul(hash, 9) + key.charCodeAt(at)) | 0;
  return hash;
}

/**
 * Items in the order in which Tcl's `array names` gives their keys, had they been added in this order. ns-2 walks its
 * nodes and links so, which decides the order of nam's header and of the draws made at `run`.
 */
export function inHashOrder<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  const hashes = items.map((item) => hashOf(keyOf(item)));
  const next = new Int32Array(items.length);
  let heads = new Int32Array(FIRST_BUCKET_COUNT).fill(-1);
  const insert = (index: number): void => {
    const bucket = hashes[index] & (heads.length - 1);
    next[index] = heads[bucket];
    heads[bucket] = index;
  };
  const walk = (): number[] => {
    const order: number[] = [];
    for (const head of heads) for (let index = head; index >= 0; index = next[index]) order.push(index);
    return order;
  };
  for (let index = 0; index < items.length; index++) {
    insert(index);
    if (index + 1 < ENTRIES_PER_BUCKET * heads.length) continue;
    const order = walk();
    heads = new Int32Array(GROWTH * heads.length).fill(-1);
    order.forEach(insert);
  }
  return walk().map((index) => items[index]);
}
