import { command, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import { checkStringLength } from "../limits.js";
import { formatE, formatF, formatG } from "../values/float-text.js";
import { toDouble, toInt, toInteger } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";

const FIELD = /%(?:(\d+)\$)?([-+ 0#]*)(\*|\d*)(?:\.(\*|\d*))?(ll|l|h)?([^]?)/g;
const RADIXES: Readonly<Record<string, [radix: number, prefix: string]>> = {
  d: [10, ""],
  i: [10, ""],
  u: [10, ""],
  o: [8, "0"],
  x: [16, "0x"],
  X: [16, "0X"],
  b: [2, "0b"],
};
/** No double has digits beyond this place, and working out more zeros would take long. */
const MAX_REAL_PRECISION = 2000;

interface Field {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly size: string | undefined;
  readonly conversion: string;
}

function pad(text: string, { flags, width }: Field, filler = " "): string {
  return flags.includes("-") ? text.padEnd(width, filler) : text.padStart(width, filler);
}

function signOf(isNegative: boolean, { flags }: Field): string {
  if (isNegative) return "-";
  return flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

function formatInteger(value: Value, field: Field): string {
  const { flags, precision, size, conversion } = field;
  const [radix, prefix] = RADIXES[conversion];
  const isSigned = conversion === "d" || conversion === "i" || size === "ll";
  let integer = toInteger(value);
  if (size !== "ll" && (typeof integer === "bigint" || size === "h" || !isSigned)) {
    const bits = size === "h" ? 16 : 64;
    integer = isSigned ? BigInt.asIntN(bits, BigInt(integer)) : BigInt.asUintN(bits, BigInt(integer));
  }
  let digits = (integer < 0 ? -integer : integer).toString(radix).padStart(precision ?? 0, "0");
  if (conversion === "X") digits = digits.toUpperCase();
  const isPrefixed = flags.includes("#") && !(radix === 8 && digits.startsWith("0"));
  const lead = (isSigned ? signOf(integer < 0, field) : "") + (isPrefixed ? prefix : "");
  if (flags.includes("0") && precision === undefined) digits = digits.padStart(field.width - lead.length, "0");
  return pad(lead + digits, field);
}

function formatReal(value: Value, field: Field): string {
  const { flags, precision = 6, conversion } = field;
  if (precision > MAX_REAL_PRECISION)
    throw new TclError(`precision too large: the limit is ${MAX_REAL_PRECISION} digits`);
  const x = toDouble(value);
  const style = conversion.toLowerCase();
  const keepsPoint = flags.includes("#");
  const text = style === "g" ? formatG(x, precision, keepsPoint) : (style === "f" ? formatF : formatE)(x, precision);
  const sign = signOf(text.startsWith("-"), field);
  let digits = text.startsWith("-") ? text.slice(1) : text;
  if (keepsPoint && Number.isFinite(x) && !digits.includes(".")) digits = digits.replace(/e|$/, ".$&");
  if (conversion !== style) digits = digits.toUpperCase();
  const fillsZeros = flags.includes("0") && !flags.includes("-") && Number.isFinite(x);
  return pad(sign + (fillsZeros ? digits.padStart(field.width - sign.length, "0") : digits), field);
}

function formatField(value: Value, field: Field): string {
  const { conversion } = field;
  const filler = field.flags.includes("0") ? "0" : " ";
  if (conversion === "s") return pad(toText(value).slice(0, field.precision), field, filler);
  if (conversion === "c") {
    const code = toInt(value);
    return pad(code >= 0 && code <= 0x10ffff ? String.fromCodePoint(code) : "\ufffd", field, filler);
  }
  if (Object.hasOwn(RADIXES, conversion)) return formatInteger(value, field);
  if (conversion === "") throw new TclError("format string ended in middle of field specifier");
  if (!"eEfgG".includes(conversion)) throw new TclError(`bad field specifier "${conversion}"`);
  return formatReal(value, field);
}

function format([template, ...values]: Value[]): string {
  let next = 0;
  let length = 0;
  let isPositional: boolean | undefined;
  const take = (): Value => {
    if (next >= 0 && next < values.length) return values[next++];
    throw new TclError(
      isPositional ? '"%n$" argument index out of range' : "not enough arguments for all format specifiers",
    );
  };
  const amount = (text: string): number => (text === "*" ? toInt(take()) : Number(text));
  return toText(template).replace(FIELD, (whole, ...groups: string[]) => {
    if (whole === "%%") return "%";
    const [position, flags, widthText, precisionText, size, conversion] = groups;
    if ((isPositional ??= position !== undefined) !== (position !== undefined)) {
      throw new TclError('cannot mix "%" and "%n$" conversion specifiers');
    }
    if (isPositional) next = Number(position) - 1;
    const width = amount(widthText);
    const precision = precisionText === undefined ? undefined : Math.max(amount(precisionText), 0);
    checkStringLength(Math.abs(width));
    const text = formatField(take(), {
      flags: width < 0 ? `${flags}-` : flags,
      width: Math.abs(width),
      precision,
      size,
      conversion,
    });
    checkStringLength((length += text.length));
    return text;
  });
}

export const FORMAT_COMMANDS: CommandTable = { format: command("format formatString ?arg ...?", 1, Infinity, format) };
