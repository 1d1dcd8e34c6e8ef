/** C's `%f`, `%e` and `%g`, and Tcl's own way to print a double. */

const MAX_NATIVE_DIGITS = 100;

/** JavaScript rounds an exact half up, C to the even digit. */
function isExactHalf(magnitude: number, decimals: number): boolean {
  if (decimals >= 0) return (magnitude * 2 ** (decimals + 1)) % 2 === 1;
  return decimals >= -22 && magnitude % 10 ** -decimals === 10 ** -decimals / 2;
}

function lowerOddLastDigit(digits: string): string {
  const last = Number(digits.at(-1));
  return last % 2 === 1 ? digits.slice(0, -1) + (last - 1) : digits;
}

/** The digits of magnitude × 10^decimals, rounded to a whole number, beyond the reach of `toFixed`. */
function scaledDigits(magnitude: number, decimals: number): string {
  let doublings = 0n;
  for (; !Number.isInteger(magnitude); doublings++) magnitude *= 2;
  const top = BigInt(magnitude) * 10n ** BigInt(Math.max(decimals, 0));
  const bottom = (10n ** BigInt(Math.max(-decimals, 0))) << doublings;
  const quotient = top / bottom;
  const excess = 2n * (top % bottom) - bottom;
  return String(excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient);
}

function signOf(x: number): string {
  return x < 0 || Object.is(x, -0) ? "-" : "";
}

function nonFinite(x: number): string {
  return Number.isNaN(x) ? "nan" : `${signOf(x)}inf`;
}

/** The first `count` significant digits, and the power of ten of the first. */
function significantDigits(magnitude: number, count: number): [digits: string, exponent: number] {
  const text = magnitude.toExponential(Math.min(count - 1, MAX_NATIVE_DIGITS));
  const mark = text.indexOf("e");
  const exponent = Number(text.slice(mark + 1));
  const decimals = count - 1 - exponent;
  if (count - 1 > MAX_NATIVE_DIGITS) return [scaledDigits(magnitude, decimals).padEnd(count, "0"), exponent];
  const digits = text[0] + text.slice(2, mark);
  return [isExactHalf(magnitude, decimals) ? lowerOddLastDigit(digits) : digits, exponent];
}

function scientific(digits: string, exponent: number, exponentWidth = 2): string {
  const power = String(Math.abs(exponent)).padStart(exponentWidth, "0");
  return `${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}e${exponent < 0 ? "-" : "+"}${power}`;
}

function positional(digits: string, exponent: number): string {
  if (exponent < 0) return `0.${"0".repeat(-exponent - 1)}${digits}`;
  if (digits.length <= exponent + 1) return digits.padEnd(exponent + 1, "0");
  return `${digits.slice(0, exponent + 1)}.${digits.slice(exponent + 1)}`;
}

function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 1 && digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

/** C's `%.Nf`. */
export function formatF(x: number, decimals = 6): string {
  if (!Number.isFinite(x)) return nonFinite(x);
  const magnitude = Math.abs(x);
  if (magnitude >= 1e21 || decimals > MAX_NATIVE_DIGITS) {
    const digits = scaledDigits(magnitude, decimals).padStart(decimals + 1, "0");
    return signOf(x) + positional(digits, digits.length - decimals - 1);
  }
  const text = magnitude.toFixed(decimals);
  return signOf(x) + (isExactHalf(magnitude, decimals) ? lowerOddLastDigit(text) : text);
}

/** C's `%.Ne`. */
export function formatE(x: number, decimals = 6): string {
  if (!Number.isFinite(x)) return nonFinite(x);
  return signOf(x) + scientific(...significantDigits(Math.abs(x), decimals + 1));
}

/** C's `%.Ng`. ns-2 prints the time and real bound variables as `formatG(x, 17)`. */
export function formatG(x: number, precision = 6, keepZeros = false): string {
  if (!Number.isFinite(x)) return nonFinite(x);
  const count = Math.max(precision, 1);
  const [allDigits, exponent] = significantDigits(Math.abs(x), count);
  const digits = keepZeros ? allDigits : withoutTrailingZeros(allDigits);
  return signOf(x) + (exponent < -4 || exponent >= count ? scientific : positional)(digits, exponent);
}

/** ns-2 sets `tcl_precision` to this. */
export const DEFAULT_PRECISION = 17;

/** A double as `expr` prints it. Precision 0 gives the shortest text that reads back exactly. */
export function formatDouble(x: number, precision = DEFAULT_PRECISION): string {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? "NaN" : `${signOf(x)}Inf`;
  const magnitude = Math.abs(x);
  const count = precision || magnitude.toExponential().replace(/\.|e.*/g, "").length;
  const [allDigits, exponent] = significantDigits(magnitude, count);
  const digits = withoutTrailingZeros(allDigits);
  if (exponent < -4 || exponent > 16) return signOf(x) + scientific(digits, exponent, precision === 0 ? 1 : 2);
  return signOf(x) + positional(digits, exponent) + (digits.length <= exponent + 1 ? ".0" : "");
}
