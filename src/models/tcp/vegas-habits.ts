// What Vegas does around its window law.
export const FLOOR_PACKETS = 2;
/** The window grows only while no more than this much of it is unused. */
export const SLACK_PACKETS = 2;
export const ACKS_WATCHED_AFTER_LOSS = 2;

/** A quarter of the window is given up, or a half if the lost packet had been sent before. */
export function windowAfterVegasRecovery(packets: number, wasResent: boolean): number {
  if (packets <= 3) return FLOOR_PACKETS;
  return wasResent ? packets >> 1 : packets - (packets >> 2);
}
