/*
 * Numbers as text, straight into a buffer. Each function takes the offset to write at and returns the offset after
 * its text. Digits go four at a time, so up to three bytes beyond that offset are overwritten too.
 */

const ZERO = 0x30;
const FOUR_ZEROS = 0x30303030;
const MINUS = 0x2d;
const POINT = 0x2e;

const SIGNIFICANT_DIGITS = 15;
const SMALLEST_PLAIN = 1e-4;
const LARGEST_PLAIN = 1e15;
const POWERS_OF_TEN = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
];

/** The digits of a number below 10,000, zero-padded, as one little-endian word. Multiplying stands in for dividing. */
function fourDigits(value: number): number {
  const hundreds = (value * 5243) >> 19;
  const pairs = hundreds | ((value - hundreds * 100) << 16);
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return tens | ((pairs - tens * 10) << 8) | FOUR_ZEROS;
}

function putSmall(view: DataView, at: number, value: number): number {
  const length = value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4;
  view.setInt32(at, fourDigits(value) >> (32 - 8 * length), true);
  return at + length;
}

function putLarge(view: DataView, at: number, value: number): number {
  if (value < 0) {
    view.setUint8(at, MINUS);
    return putInteger(view, at + 1, -value);
  }
  const high = Math.floor(value / 10_000);
  const end = high < 10_000 ? putSmall(view, at, high | 0) : putLarge(view, at, high);
  view.setInt32(end, fourDigits((value - high * 10_000) | 0), true);
  return end + 4;
}

export function putInteger(view: DataView, at: number, value: number): number {
  if (value >>> 0 < 10) {
    view.setUint8(at, ZERO + value);
    return at + 1;
  }
  return value >>> 0 < 10_000 ? putSmall(view, at, value | 0) : putLarge(view, at, value);
}

/** Text of single-byte characters. */
export function putText(view: DataView, at: number, text: string): number {
  const length = text.length;
  for (let index = 0; index < length; index++) view.setUint8(at + index, text.charCodeAt(index));
  return at + length;
}

/** A point and `digitCount` digits, less trailing zeros; nothing at all for a fraction of 0. */
function putFraction(view: DataView, at: number, fraction: number, digitCount: number): number {
  if (fraction === 0) return at;
  const first = at + 1;
  let end = first + digitCount;
  let rest = fraction;
  let start = end;
  while (start - first > 4) {
    const high = Math.floor(rest / 10_000);
    start -= 4;
    view.setInt32(start, fourDigits((rest - high * 10_000) | 0), true);
    rest = high;
  }
  for (let word = fourDigits(rest | 0); start > first; word <<= 8) view.setUint8(--start, word >>> 24);
  view.setUint8(at, POINT);
  while (view.getUint8(end - 1) === ZERO) end--;
  return end;
}

/** What rounding took from a product of doubles, by splitting each factor into halves whose products are exact. */
function productError(a: number, b: number, product: number): number {
  const splitter = 2 ** 27 + 1;
  const aHigh = a * splitter - (a * splitter - a);
  const bHigh = b * splitter - (b * splitter - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** The whole number nearest to the exact product, ties going to the even one as in C's printf. */
function roundedProduct(value: number, scale: number): number {
  const product = value * scale;
  const whole = Math.floor(product);
  const pastHalf = product - whole - 0.5 + productError(value, scale, product);
  return pastHalf > 0 || (pastHalf === 0 && whole % 2 === 1) ? whole + 1 : whole;
}

function exponentForm(value: number): string {
  const [digits, exponent] = value.toExponential(SIGNIFICANT_DIGITS - 1).split("e");
  if (exponent === "-4") return String(SMALLEST_PLAIN);
  return `${digits.replace(/\.?0+$/, "")}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}

/** C's `%.15g` of a time, which is never negative. */
export function putSeconds(view: DataView, at: number, seconds: number): number {
  if (seconds === 0) return putInteger(view, at, 0);
  if (seconds < SMALLEST_PLAIN || seconds >= LARGEST_PLAIN - 0.5) return putText(view, at, exponentForm(seconds));
  let decimals = SIGNIFICANT_DIGITS - 1;
  if (seconds < 1) decimals += seconds >= 0.1 ? 1 : seconds >= 0.01 ? 2 : seconds >= 0.001 ? 3 : 4;
  else while (seconds >= POWERS_OF_TEN[SIGNIFICANT_DIGITS - decimals]) decimals--;
  const scale = POWERS_OF_TEN[decimals];
  const digits = roundedProduct(seconds, scale);
  const whole = Math.floor(digits / scale);
  return putFraction(view, putInteger(view, at, whole), digits - whole * scale, decimals);
}

/** A time rounded to microseconds, as `%.15g` prints it. */
export function putRoundedSeconds(view: DataView, at: number, seconds: number): number {
  const microseconds = Math.floor(seconds * 1e6 + 0.5);
  if (microseconds < 100 || microseconds >= LARGEST_PLAIN) return putSeconds(view, at, microseconds / 1e6);
  const whole = Math.floor(microseconds / 1e6);
  const point = putInteger(view, at, whole);
  const fraction = (microseconds - whole * 1e6) | 0;
  if (fraction === 0) return point;
  // The commonest number in any trace: six decimals go as two words, the first of which also carries the point.
  const thousandths = (fraction / 1000) | 0;
  view.setInt32(point, fourDigits(thousandths) - ZERO + POINT, true);
  view.setInt32(point + 4, fourDigits(fraction - thousandths * 1000) >> 8, true);
  let end = point + 7;
  while (view.getUint8(end - 1) === ZERO) end--;
  return end;
}
