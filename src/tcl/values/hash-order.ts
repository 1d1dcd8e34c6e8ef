const FIRST_BUCKET_COUNT = 4;
const GROWTH = 4;
const LOAD_LIMIT = 3;

function hashOf(key: string): number {
  let hash = 0;
  for (const byte of Buffer.from(key)) hash = (hash * 9 + byte) >>> 0;
  return hash;
}

/**
 * The order in which Tcl lists the keys of an array that got them in this order. Scripts print it and build topologies
 * from it. Tcl's table puts a key at the front of its bucket, and grows fourfold at three keys a bucket.
 */
export function inHashOrder(keys: readonly string[]): string[] {
  const hashes = keys.map(hashOf);
  const listed = (indices: number[], bucketCount: number): number[] =>
    indices.reverse().sort((a, b) => (hashes[a] % bucketCount) - (hashes[b] % bucketCount));
  let order: number[] = [];
  let bucketCount = FIRST_BUCKET_COUNT;
  for (let index = 0; index < keys.length; index++) {
    if (order.push(index) < bucketCount * LOAD_LIMIT) continue;
    order = listed(order, bucketCount);
    bucketCount *= GROWTH;
  }
  return listed(order, bucketCount).map((index) => keys[index]);
}
