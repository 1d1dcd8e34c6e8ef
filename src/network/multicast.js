/** Addresses from here up name groups, not nodes. */
export const FIRST_GROUP_ADDRESS = 2 ** 30;
export function isGroupAddress(address) {
  return address >= FIRST_GROUP_ADDRESS;
}
