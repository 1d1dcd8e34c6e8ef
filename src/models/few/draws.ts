/** A 32-bit hash of two integers. */
export function mix(key: number, index: number): number {
  let bits = Math.imul(key ^ 0x3c6ef372, 0x2c1b3c6d) + Math.imul(index % 2 ** 32, 0x297a2d39);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return bits ^ (bits >>> 16);
}

/** The draw at `index` of the sequence `key`, uniform on (0, 1). It has no state, so a step can be done again. */
export function uniformAt(key: number, index: number): number {
  return ((mix(key, index) >>> 0) + 0.5) / 2 ** 32;
}
