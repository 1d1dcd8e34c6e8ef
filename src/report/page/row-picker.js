import { formatFigure } from "../units.js";
import { element } from "./dom.js";
import { SortableTable } from "./table.js";
import { LINE_COLOURS, lineColour, onThemeChange } from "./theme.js";
/** A table of flows or links whose check boxes choose what is plotted. */
export class RowPicker {
  constructor(titles, figures, rows, firstChosen, onChange) {
    this.onChange = onChange;
    /** The colour of each chosen row, the oldest first. */
    this.chosen = new Map();
    firstChosen.forEach((row, slot) => this.chosen.set(row, slot));
    const columns = [
      { title: titles[0], isNumeric: false, sortKey: (row) => row.name, cell: (row) => this.nameCell(row) },
      { title: titles[1], isNumeric: false, sortKey: (row) => row.kind, cell: (row) => row.kind },
      ...figures.map(({ title, unit }, index) => ({
        title,
        isNumeric: true,
        sortKey: (row) => row.figures[index] ?? -1,
        cell: ({ figures: own, reference }) => {
          const other = reference ? [element("small", {}, `ns-2 ${formatFigure(reference.figures[index], unit)}`)] : [];
          return element("span", {}, formatFigure(own[index], unit), ...other);
        },
      })),
    ];
    this.table = new SortableTable(columns, rows);
    onThemeChange(() => this.table.refresh());
  }
  lines(curve) {
    return [...this.chosen].flatMap(([{ name, curves, reference }, colourSlot]) => [
      { name, colourSlot, isDashed: false, curve: curves?.[curve] ?? [] },
      { name: "ns-2", colourSlot, isDashed: true, curve: reference?.curves?.[curve] ?? [] },
    ]);
  }
  toggle(row) {
    if (!row.curves) return;
    if (!this.chosen.delete(row)) {
      const [oldest] = this.chosen.keys();
      if (this.chosen.size === LINE_COLOURS) this.chosen.delete(oldest);
      const taken = new Set(this.chosen.values());
      let slot = 0;
      while (taken.has(slot)) slot++;
      this.chosen.set(row, slot);
    }
    this.table.refresh();
    this.onChange();
  }
  nameCell(row) {
    const slot = this.chosen.get(row);
    const box = element("input", { type: "checkbox", checked: slot !== undefined, disabled: !row.curves });
    box.onchange = () => this.toggle(row);
    if (slot !== undefined) box.style.accentColor = lineColour(slot);
    const title = row.curves ? "" : "To keep the page small, only the first rows have curves. --csv writes them all.";
    return element("label", { title }, box, row.name);
  }
}
