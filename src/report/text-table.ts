/** Wraps a heading in whatever makes it stand out. */
export type Emphasis = (text: string) => string;

/** Lines up rows under their titles. The first `textColumns` columns are set left, and the figures right. */
export function textTable(
  titles: readonly string[],
  rows: readonly (readonly string[])[],
  textColumns: number,
  emphasise: Emphasis,
): string[] {
  const widths = titles.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), title.length),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, column) => (column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column])))
      .join("  ")
      .trimEnd();
  return [emphasise(line(titles)), ...rows.map(line)];
}
