// How far a queue strays from its mean under a finite crowd. The constants are fitted to ns-2; see docs/fluid.md.

/** The share of the windows' variance that the losses' feedback leaves in their sum. */
const UNDAMPED_VARIANCE_SHARE = 0.55;
/** The deviation that ACK compression causes, for each byte whose ACK is waiting; and its rise with the data's wait. */
const BURST_DEVIATION_SHARE = 0.2;
const SEESAW_DEVIATION_SHARE = 2;
/** Overflow comes in spells, which add this much to the variance. */
const SPELL_VARIANCE_SHARE = 1.6;
/** A spell cuts flows with one round trip together, which gives any two of their windows this correlation. */
const IN_STEP_CORRELATION = 0.078;
/** Small windows keep a buffer full without spells. Half of the effect is left at this variance, in squared packets. */
const HALF_SPELL_VARIANCE = 2.8;
/** Weighs the overflow ratio times that variance, which is about a quarter where overflow is the only loss. */
const SPELL_ONSET = 100;
/** What the noise carries past the buffer is dropped at this rate. */
export const OVERFLOWS_PER_ROUND_TRIP = 2;
/** A wait of this share of the round trip absorbs half of the noise that a pool would pass on. */
export const ABSORBING_WAIT_SHARE = 0.05;

/** For each byte whose ACK is waiting. Queues in both directions seesaw, the more so the longer both are. */
export function burstDeviationOf(dataWaitShare: number): number {
  return BURST_DEVIATION_SHARE + SEESAW_DEVIATION_SHARE * dataWaitShare;
}

/** How many times overflow multiplies the variance of the windows' sum, given that of one window in squared packets. */
export function spellFactorOf(overflowRatio: number, flowVariance: number, othersInStep: number): number {
  const onset = SPELL_ONSET * flowVariance * overflowRatio;
  const strength = (onset * flowVariance) / ((1 + onset) * (flowVariance + HALF_SPELL_VARIANCE));
  return 1 + strength * (SPELL_VARIANCE_SHARE + IN_STEP_CORRELATION * othersInStep);
}

/** A parabolic density's variance is a fifth of its squared width. */
export function noiseWidth(windowVariance: number, burstBytes: number): number {
  return Math.sqrt(5 * (UNDAMPED_VARIANCE_SHARE * windowVariance + burstBytes * burstBytes));
}

/** The mean queue of periodic flows at random phases that just fill a link: the ΣD/D/1 queue at full load. */
export function fullPhaseQueuePackets(flows: number): number {
  return Math.sqrt((Math.PI / 8) * Math.max(0, flows - 1));
}

/** The M/D/1 queue at this load, bent over so that it reaches `fullPackets` at full load. */
export function phaseQueuePackets(load: number, fullPackets: number): number {
  return (load * load) / (2 * (1 - load) + 1 / fullPackets);
}
