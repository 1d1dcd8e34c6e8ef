// Constant-rate sources with round intervals reach a queue at the same instant, again and again. In ns-2 the rounding of
// their timers decides who is first, and the second loses every time.
import { runningSum } from "../../../models/few/rounded-time.js";
import { INSTANT_SECONDS, type Train } from "../../../models/few/train.js";
import type { Demand } from "../carrier.js";
import type { Hop } from "./hop.js";
import { latencyOf, secondsPerByteOf } from "./server.js";

function crossingsBefore(hop: Hop): number[] {
  const { bytes } = hop.feed.head as Train;
  const crossings: number[] = [];
  for (let at = hop.previous; at; at = at.previous)
    crossings.unshift((8 * bytes) / at.link.bitsPerSecond + at.link.delaySeconds);
  return crossings;
}

/** When a source's timer fires, nearest to a time. */
function timerSeconds({ packetsPerSecond, sinceSeconds }: Demand, nearSeconds: number): number {
  return runningSum(sinceSeconds, 1 / packetsPerSecond, Math.round((nearSeconds - sinceSeconds) * packetsPerSecond));
}

/** When the hop's next packet arrives, when it entered the last link, and when it was sent. */
function historyOf(hop: Hop, timer: Demand): number[] {
  const crossings = crossingsBefore(hop);
  const times = [
    timerSeconds(
      timer,
      crossings.reduce((seconds, crossing) => seconds - crossing, hop.feed.headSeconds),
    ),
  ];
  for (const crossing of crossings) times.unshift(times[0] + crossing);
  return times;
}

/** Whether the next packet of one hop goes before that of another, when both come at the same instant. */
export function winsTie(hop: Hop, rival: Hop): boolean {
  const [timer, rivalTimer] = [hop.traffic.timer, rival.traffic.timer];
  if (!timer || !rivalTimer) return false;
  const [times, rivalTimes] = [historyOf(hop, timer), historyOf(rival, rivalTimer)];
  const differing = times.findIndex((seconds, at) => at < rivalTimes.length && seconds !== rivalTimes[at]);
  if (differing >= 0) return times[differing] < rivalTimes[differing];
  // Equal times keep the order in which they were first scheduled, and a script's start goes before a timer.
  if (timer.packetsPerSecond !== rivalTimer.packetsPerSecond)
    return timer.packetsPerSecond < rivalTimer.packetsPerSecond;
  if (timer.sinceSeconds === rivalTimer.sinceSeconds) return hop.traffic.startOrder < rival.traffic.startOrder;
  return timer.sinceSeconds > rivalTimer.sinceSeconds
    ? timer.sinceSeconds <= timerSeconds(rivalTimer, timer.sinceSeconds)
    : rivalTimer.sinceSeconds > timerSeconds(timer, rivalTimer.sinceSeconds);
}

/**
 * Whether a packet that arrives just as a transmission ends finds that one gone, as the first of each pair in slow start
 * does. In ns-2 the event that was scheduled first goes first.
 */
export function followsDeparture({ previous, link, traffic }: Hop): boolean {
  const { packetBytes, timer } = traffic;
  const sourceSeconds = timer ? 1 / timer.packetsPerSecond : link.delaySeconds;
  const noticeSeconds = previous ? latencyOf(previous.link, packetBytes) : sourceSeconds;
  return noticeSeconds < packetBytes * secondsPerByteOf(link) - INSTANT_SECONDS;
}
