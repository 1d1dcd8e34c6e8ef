/** Lines up rows under their titles. The first `textColumns` columns are set left, and the figures right. */
export function textTable(titles, rows, textColumns, emphasise) {
  const widths = titles.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), title.length),
  );
  const line = (cells) =>
    cells
      .map((cell, column) => (column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column])))
      .join("  ")
      .trimEnd();
  return [emphasise(line(titles)), ...rows.map(line)];
}
