const FIRST_BUCKET_COUNT = 4;
const ENTRIES_PER_BUCKET = 3;
const GROWTH = 4;
const BEYOND_ASCII = /[\u0080-\uffff]/;

function hashOf(key: string): number {
  const bytes = BEYOND_ASCII.test(key) ? Buffer.from(key).toString("latin1") : key;
  let hash = 0;
  for (let at = 0; at < bytes.length; at++) hash = (Math.imul(hash, 9) + bytes.charCodeAt(at)) | 0;
  return hash;
}

/** How many of these keys each bucket of Tcl's table holds. */
export function bucketSizes(keys: readonly string[]): number[] {
  let count = FIRST_BUCKET_COUNT;
  while (keys.length >= ENTRIES_PER_BUCKET * count) count *= GROWTH;
  const sizes = new Array<number>(count).fill(0);
  for (const key of keys) sizes[hashOf(key) & (count - 1)]++;
  return sizes;
}

/**
 * Items in the order in which Tcl lists their keys in an array that got them in this order. Scripts print it and build
 * topologies from it, and ns-2 walks its nodes and links so. Tcl's table puts a key at the front of its bucket.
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
