import type { ApplicationLoad, LoadShape } from "../../network/domains.js";
import { SimulationError } from "../../network/errors.js";
import { EventHeap, type HeapEntry } from "../../network/event-heap.js";
import type { RandomStream } from "../../network/random-stream.js";
import { countUpTo } from "../sorted.js";

/** Bits a second at a time. Times must not fall from one call to the next. */
export type LoadCurve = (seconds: number) => number;

type Shape<Kind> = Extract<LoadShape, { kind: Kind }>;

const MOST_SWITCHES_AT_ONCE = 1e8;

/** The sizes of the frames in a group of pictures, IBBPBBPBBPBB, with I, P and B as 5 to 3 to 1. */
const FRAME_SIZES = [5, 1, 1, 3, 1, 1, 3, 1, 1, 3, 1, 1];

/** Follows every source's spells, from a steady state at the first call. */
function onOffCurve(shape: Shape<"on-off">, random: RandomStream): LoadCurve {
  const { sources, onSeconds, offSeconds, paretoShape } = shape;
  const spell = (isOn: boolean, isBegun: boolean): number => {
    const meanSeconds = isOn ? onSeconds : offSeconds;
    if (paretoShape === undefined) return -meanSeconds * Math.log(random.uniform());
    const shortestSeconds = (meanSeconds * (paretoShape - 1)) / paretoShape;
    // What is left of a Pareto spell is uniform up to the shortest, and has a tail one power heavier beyond it.
    if (isBegun && random.uniform() > 1 / paretoShape) return shortestSeconds * random.uniform();
    return shortestSeconds * random.uniform() ** (-1 / (paretoShape - Number(isBegun)));
  };
  // An entry is the end of a spell, and its turn tells whether the source is on until then.
  const switches = new EventHeap<HeapEntry>();
  let onCount = 0;
  const begin = (seconds: number, isOn: boolean, isBegun: boolean): void => {
    onCount += Number(isOn);
    switches.put({ dueSeconds: seconds + spell(isOn, isBegun), order: Number(isOn), slot: -1 });
  };
  let lastSeconds: number | undefined;
  return (seconds) => {
    if (lastSeconds === undefined) {
      for (let source = 0; source < sources; source++) {
        begin(seconds, random.uniform() < onSeconds / (onSeconds + offSeconds), true);
      }
    } else if ((2 * sources * (seconds - lastSeconds)) / (onSeconds + offSeconds) > MOST_SWITCHES_AT_ONCE) {
      throw new SimulationError(
        `${sources} on/off sources switch too often to follow from ${lastSeconds} to ${seconds} s`,
      );
    }
    lastSeconds = seconds;
    for (let next = switches.entries[0]; next?.dueSeconds <= seconds; next = switches.entries[0]) {
      switches.remove(next);
      onCount -= next.order;
      begin(next.dueSeconds, next.order === 0, false);
    }
    return onCount * shape.bitsPerSecond;
  };
}

/** Each stream goes round the group of pictures from a random frame. */
function videoCurve({ streams, bitsPerSecond, framesPerSecond }: Shape<"video">, random: RandomStream): LoadCurve {
  const frameCount = FRAME_SIZES.length;
  const meanSize = FRAME_SIZES.reduce((sum, size) => sum + size) / frameCount;
  const startingAt = FRAME_SIZES.map(() => 0);
  for (let stream = 0; stream < streams; stream++) startingAt[random.integer() % frameCount]++;
  const sizes = FRAME_SIZES.map((_, frame) =>
    startingAt.reduce((sum, count, start) => sum + count * FRAME_SIZES[(start + frame) % frameCount], 0),
  );
  return (seconds) => (bitsPerSecond * sizes[Math.floor(seconds * framesPerSecond) % frameCount]) / meanSize;
}

function curveOf(shape: LoadShape, random: RandomStream): LoadCurve {
  switch (shape.kind) {
    case "constant":
      return () => shape.bitsPerSecond;
    case "on-off":
      return onOffCurve(shape, random);
    case "video":
      return videoCurve(shape, random);
    case "table":
      return (seconds) => shape.bitsPerSecond[countUpTo(shape.seconds, seconds) - 1] ?? 0;
  }
}

export function createLoadCurve(
  { shape, startSeconds, stopSeconds }: ApplicationLoad,
  random: RandomStream,
): LoadCurve {
  const curve = curveOf(shape, random);
  return (seconds) => (seconds >= startSeconds && seconds < stopSeconds ? curve(seconds) : 0);
}
