import type { ErrorModel, MultiStateErrors, PeriodicErrors, Spells, UniformErrors } from "../../network/error-model.js";

/** The chance that a uniform model's draw must fall below. */
export function hitThreshold(model: UniformErrors, packetBytes: number): number {
  return model.unit === "byte" ? 1 - (1 - model.ratePerUnit) ** packetBytes : model.ratePerUnit;
}

/** A periodic model's pattern in packets of one size. It hits at least the first packet of each period. */
function patternInPackets(
  model: PeriodicErrors,
  packetBytes: number,
): { first: number; period: number; burst: number } {
  const unitsPerPacket = model.unit === "byte" ? packetBytes : 1;
  const packets = (units: number): number => Math.max(1, Math.ceil(units / unitsPerPacket));
  return {
    first: packets(Math.trunc(model.offset)) - 1,
    period: packets(Math.trunc(model.period)),
    burst: packets(model.burstLength),
  };
}

const CHAIN_STEPS = 2000;
const stateSharesByModel = new WeakMap<MultiStateErrors, readonly number[]>();

/** The long-run share of packets in each state. Each step moves half of it, so that a periodic chain settles too. */
function stateShares(model: MultiStateErrors): readonly number[] {
  const known = stateSharesByModel.get(model);
  if (known) return known;
  let shares = model.states.map((_, state) => Number(state === model.firstState));
  for (let step = 0; step < CHAIN_STEPS; step++) {
    const before = shares;
    const inflow = (to: number): number =>
      before.reduce((sum, share, from) => sum + share * (model.transitions[from][to] ?? 0), 0);
    const moved = before.map((share, state) => share + inflow(state));
    const total = moved.reduce((sum, share) => sum + share);
    shares = moved.map((share) => share / total);
  }
  stateSharesByModel.set(model, shares);
  return shares;
}

function badShare({ goodLength, badLength, inBadSpells }: Spells): number {
  return (badLength.mean() / (goodLength.mean() + badLength.mean())) * (inBadSpells ? badShare(inBadSpells) : 1);
}

function hitRatio(model: ErrorModel, packetBytes: number, packetsPerSecond: number): number {
  switch (model.kind) {
    case "uniform": {
      const threshold = hitThreshold(model, packetBytes);
      return model.variable?.shareBelow(threshold) ?? threshold;
    }
    case "periodic": {
      if (model.unit === "second") return Math.max(model.burstLength, 1 / packetsPerSecond) / model.period;
      const { period, burst } = patternInPackets(model, packetBytes);
      return burst / period;
    }
    case "two-state":
      return badShare(model);
    case "multi-state":
      return stateShares(model).reduce(
        (sum, share, state) => sum + share * meanLossRatio(model.states[state], packetBytes, packetsPerSecond),
        0,
      );
    case "list":
    case "selective":
      return 0;
  }
}

/**
 * The long-run share of packets that a model hits: dropped, or marked if `marksInsteadOfDropping`. The packet rate
 * matters only to a model that hits one packet in each period of time.
 */
export function meanLossRatio(model: ErrorModel, packetBytes: number, packetsPerSecond = Infinity): number {
  if (!model.isEnabled) return 0;
  const ratio = hitRatio(model, packetBytes, packetsPerSecond);
  return ratio > 0 ? Math.min(ratio, 1) : 0;
}

/** The long-run share that models in a row drop. */
export function meanDropRatio(models: readonly ErrorModel[], packetBytes: number, packetsPerSecond = Infinity): number {
  let passing = 1;
  for (const model of models) {
    if (!model.marksInsteadOfDropping) passing *= 1 - meanLossRatio(model, packetBytes, packetsPerSecond);
  }
  return 1 - passing;
}

/**
 * For a model that counts packets or bytes: the position of the first packet that it hits, at `fromPosition` or
 * later, or Infinity. Positions count all packets offered to it, from 0, a SYN too. Undefined for other models.
 */
export function nextHitPosition(model: ErrorModel, fromPosition: number, packetBytes: number): number | undefined {
  const from = Math.ceil(fromPosition);
  if (model.kind === "list") {
    if (!model.isEnabled) return Infinity;
    const inPackets = (position: number): number =>
      model.unit === "byte" ? Math.max(0, Math.ceil(position / packetBytes) - 1) : position;
    return inPackets(model.positions.find((position) => inPackets(position) >= from) ?? Infinity);
  }
  if (model.kind !== "periodic" || model.unit === "second") return undefined;
  if (!model.isEnabled) return Infinity;
  const { first, period, burst } = patternInPackets(model, packetBytes);
  if (from <= first) return first;
  const phase = (from - first) % period;
  return phase < burst ? from : from + period - phase;
}
