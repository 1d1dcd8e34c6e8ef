const STEPS: Readonly<Record<string, readonly [x: number, y: number]>> = {
  right: [1, 0],
  up: [0, 1],
  left: [-1, 0],
  down: [0, -1],
};

/** nam's `orient` hint, such as `right-up`, `30deg` or `0.5` (times π), in degrees anticlockwise from the right. */
export function orientDegrees(hint: string | undefined): number | undefined {
  if (hint === undefined) return undefined;
  const angle = parseFloat(hint);
  if (Number.isFinite(angle)) return hint.endsWith("deg") ? angle : 180 * angle;
  const steps = hint.split("-").filter((word) => Object.hasOwn(STEPS, word));
  if (steps.length === 0) return undefined;
  const [x, y] = [0, 1].map((axis) => steps.reduce((sum, word) => sum + STEPS[word][axis], 0));
  return Math.round((180 * Math.atan2(y, x)) / Math.PI);
}
