// XCP's efficiency and fairness controllers, with ns-2's gains. Results are changes of the total rate, in bytes per
// second, to be handed out over one control interval: the gain equally among flows, the loss in proportion to rate.
const SPARE_GAIN = 0.4;
const QUEUE_GAIN = 0.226;
/** At least this share of the traffic is taken and given back, so that rates converge on a full link too. */
const SHUFFLED_SHARE = 0.1;

export const ASSUMED_ROUND_TRIP_SECONDS = 0.05;
export const LONGEST_ROUND_TRIP_SECONDS = 1;
export const SHORTEST_CONTROL_SECONDS = 0.001;

function aggregateFeedback(capacity: number, input: number, queueBytes: number, roundTripSeconds: number): number {
  return SPARE_GAIN * (capacity - input) - (QUEUE_GAIN * queueBytes) / roundTripSeconds;
}

function withShuffle(feedback: number, inputBytesPerSecond: number): number {
  return Math.max(0, feedback) + Math.max(0, SHUFFLED_SHARE * inputBytesPerSecond - Math.abs(feedback));
}

export function xcpGain(
  capacityBytesPerSecond: number,
  inputBytesPerSecond: number,
  queueBytes: number,
  roundTripSeconds: number,
): number {
  return withShuffle(
    aggregateFeedback(capacityBytesPerSecond, inputBytesPerSecond, queueBytes, roundTripSeconds),
    inputBytesPerSecond,
  );
}

export function xcpLoss(
  capacityBytesPerSecond: number,
  inputBytesPerSecond: number,
  queueBytes: number,
  roundTripSeconds: number,
): number {
  return withShuffle(
    -aggregateFeedback(capacityBytesPerSecond, inputBytesPerSecond, queueBytes, roundTripSeconds),
    inputBytesPerSecond,
  );
}
