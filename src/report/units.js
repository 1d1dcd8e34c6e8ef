const PREFIXES = ["", "k", "M", "G", "T"];
export function withDigits(value, significantDigits) {
  return Number(value.toPrecision(significantDigits));
}
/** Three significant digits, or all digits before the point. */
export function shortNumber(value) {
  if (value === 0) return "0";
  if (Math.abs(value) >= 999.5)
    return Math.round(value)
      .toString()
      .replace(/\B(?=(\d{3})+$)/g, ",");
  return Math.abs(value) < 0.1 ? value.toFixed(3) : value.toPrecision(3);
}
function withPrefix(value, unit) {
  const power = Math.min(PREFIXES.length - 1, Math.floor(Math.log10(Math.max(1, value * 1.0005)) / 3));
  return `${shortNumber(value / 1000 ** power)} ${PREFIXES[power]}${unit}`;
}
export function formatFigure(value, unit) {
  if (value === null || value === undefined) return "-";
  switch (unit) {
    case "rate":
      return withPrefix(value, "b/s");
    case "bytes":
      return withPrefix(value, "B");
    case "time":
      return value >= 0.9995 ? `${shortNumber(value)} s` : `${shortNumber(value * 1000)} ms`;
    case "percent":
      return `${shortNumber(value * 100)}%`;
    case "packets":
      return `${shortNumber(value)} pkt`;
    case "count":
      return value < 999.5 ? String(Math.round(value)) : shortNumber(value);
    case "index":
      return value.toFixed(3);
  }
}
export function countOf(count, noun) {
  return `${formatFigure(count, "count")} ${noun}${count === 1 ? "" : "s"}`;
}
