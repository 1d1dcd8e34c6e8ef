import type { RandomStream } from "./random-stream.js";

// MRG32k3a (L'Ecuyer, 1999), with the streams and substreams of L'Ecuyer, Simard, Chen and Kelton (2002).
const X_MODULUS = 4294967087;
const Y_MODULUS = 4294944443;
const UNIT = 1 / (X_MODULUS + 1);
const STREAM_DOUBLINGS = 127;
const SUBSTREAM_DOUBLINGS = 76;

/** The three words of each of the two recurrences, oldest first. */
type GeneratorState = readonly number[];

/** A 3 by 3 matrix, row after row. */
type Matrix = readonly bigint[];

function multiply(a: Matrix, b: Matrix, modulus: bigint): Matrix {
  return a.map((_, cell) => {
    const row = cell - (cell % 3);
    const column = cell % 3;
    return (a[row] * b[column] + a[row + 1] * b[column + 3] + a[row + 2] * b[column + 6]) % modulus;
  });
}

function leap(lastRow: readonly number[], modulus: number, doublings: number): (words: GeneratorState) => number[] {
  const big = BigInt(modulus);
  let matrix: Matrix = [0, 1, 0, 0, 0, 1, ...lastRow].map((entry) => BigInt((entry + modulus) % modulus));
  for (let done = 0; done < doublings; done++) matrix = multiply(matrix, matrix, big);
  return (words) => {
    const [a, b, c] = words.map(BigInt);
    return [0, 3, 6].map((row) => Number((matrix[row] * a + matrix[row + 1] * b + matrix[row + 2] * c) % big));
  };
}

/** Moves a state on by 2^doublings draws. The matrices are worked out at the first call. */
function jump(doublings: number): (state: GeneratorState) => GeneratorState {
  let leaps: ReturnType<typeof leap>[] | undefined;
  return (state) => {
    leaps ??= [leap([-810728, 1403580, 0], X_MODULUS, doublings), leap([-1370589, 0, 527612], Y_MODULUS, doublings)];
    return [...leaps[0](state.slice(0, 3)), ...leaps[1](state.slice(3))];
  };
}

const toNextStream = jump(STREAM_DOUBLINGS);
const toNextSubstream = jump(SUBSTREAM_DOUBLINGS);

/** One of ns-2's RNG objects. */
export class Generator implements RandomStream {
  private readonly words = new Float64Array(6);
  private substreamStart: GeneratorState = [];

  constructor(start: GeneratorState) {
    this.startAt(start);
  }

  get state(): GeneratorState {
    return [...this.words];
  }

  uniform(): number {
    const words = this.words;
    // The products stay below 2^53, so they are exact; `%` on such doubles is far slower than this.
    let x = 1403580 * words[1] - 810728 * words[0];
    x -= Math.trunc(x / X_MODULUS) * X_MODULUS;
    if (x < 0) x += X_MODULUS;
    let y = 527612 * words[5] - 1370589 * words[3];
    y -= Math.trunc(y / Y_MODULUS) * Y_MODULUS;
    if (y < 0) y += Y_MODULUS;
    words[0] = words[1];
    words[1] = words[2];
    words[2] = x;
    words[3] = words[4];
    words[4] = words[5];
    words[5] = y;
    return (x > y ? x - y : x - y + X_MODULUS) * UNIT;
  }

  integer(): number {
    return Math.floor(this.uniform() * 2 ** 31);
  }

  startAt(start: GeneratorState): void {
    this.substreamStart = start;
    this.words.set(start);
  }

  nextSubstream(): void {
    this.startAt(toNextSubstream(this.substreamStart));
  }

  restartSubstream(): void {
    this.words.set(this.substreamStart);
  }
}

/** The generators of one run. Each new one starts a stream after the one last made or seeded. */
export class Generators {
  private lastStart: GeneratorState = new Array<number>(6).fill(1);

  create(): Generator {
    this.lastStart = toNextStream(this.lastStart);
    return new Generator(this.lastStart);
  }

  createSeeded(seed: number): Generator {
    const generator = new Generator(this.lastStart);
    this.seed(generator, seed);
    return generator;
  }

  seed(generator: Generator, seed: number): void {
    this.lastStart = new Array<number>(6).fill(seed);
    generator.startAt(this.lastStart);
  }
}

const GOLDEN_STEP = 0x9e3779b9;

/** The 32-bit finaliser of MurmurHash3 (Appleby, 2011). */
function scramble(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** A scrambled counter. The key keeps two streams apart even where their counters meet. */
class CounterStream implements RandomStream {
  constructor(
    private counter: number,
    private readonly key: number,
  ) {}

  uniform(): number {
    this.counter = (this.counter + GOLDEN_STEP) | 0;
    return ((scramble(scramble(this.counter) ^ this.key) >>> 0) + 0.5) / 2 ** 32;
  }

  integer(): number {
    return Math.floor(this.uniform() * 2 ** 31);
  }
}

/** A cheap stream for an engine's own use. The same seed and keys (whole numbers or words) give the same draws. */
export function seededStream(seed: number, ...keys: (number | string)[]): RandomStream {
  let counter = scramble(seed + GOLDEN_STEP);
  let key = scramble(~seed);
  const absorb = (word: number): void => {
    counter = scramble(counter + GOLDEN_STEP + word);
    key = scramble(Math.imul(key, 31) ^ counter);
  };
  for (const part of keys) {
    if (typeof part === "number") absorb(part);
    else for (let at = 0; at < part.length; at++) absorb(part.charCodeAt(at));
  }
  return new CounterStream(counter, key);
}
