const darkScheme = matchMedia("(prefers-color-scheme: dark)");
/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
const LINES_ON_LIGHT = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#333333"];
const LINES_ON_DARK = ["#56b4e9", "#e69f00", "#1fbf92", "#cc79a7", "#f0e442", "#e8732a", "#dddddd"];
export const LINE_COLOURS = LINES_ON_LIGHT.length;
/** From idle to full. Contrast with the background grows all the way, so hue carries nothing alone. */
const LOADS_ON_LIGHT = ["#d3dae3", "#8fc3d6", "#4a8fc2", "#5150a8", "#5c0a54"];
const LOADS_ON_DARK = ["#343c4a", "#34628d", "#23998f", "#7acb5c", "#fde725"];
export function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}
export function lineColour(slot) {
  return (darkScheme.matches ? LINES_ON_DARK : LINES_ON_LIGHT)[slot % LINE_COLOURS];
}
export function loadColour(utilisation) {
  const stops = darkScheme.matches ? LOADS_ON_DARK : LOADS_ON_LIGHT;
  const position = utilisation * (stops.length - 1);
  const below = Math.min(stops.length - 2, Math.floor(position));
  const channels = [1, 3, 5].map((at) => {
    const [low, high] = [below, below + 1].map((stop) => parseInt(stops[stop].slice(at, at + 2), 16));
    return Math.round(low + (high - low) * (position - below));
  });
  return `rgb(${channels.join()})`;
}
export function onThemeChange(redraw) {
  darkScheme.addEventListener("change", redraw);
}
export function axisStyle() {
  const grid = { stroke: themeColour("line"), width: 1 };
  const fonts = { font: "11px system-ui, sans-serif", labelFont: "600 12px system-ui, sans-serif" };
  return { stroke: themeColour("muted"), grid, ticks: { show: false }, ...fonts };
}
