import { element } from "./dom.js";
const FIRST_ROWS = 10;
/** A table that sorts by the heading that is clicked, and shows its rows a part at a time. */
export class SortableTable {
  constructor(columns, rows) {
    this.columns = columns;
    this.body = element("tbody");
    this.more = element("button", { className: "more" });
    this.shown = FIRST_ROWS;
    this.rows = [...rows];
    this.headings = columns.map((column, index) => {
      const button = element("button", { onclick: () => this.sortBy(index) }, column.title);
      return element("th", { scope: "col", className: column.isNumeric ? "number" : "" }, button);
    });
    this.more.onclick = () => {
      this.shown *= 5;
      this.refresh();
    };
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.headings)), this.body);
    this.root = element("div", {}, element("div", { className: "table" }, table), this.more);
    this.refresh();
  }
  refresh() {
    const cells = (row) =>
      this.columns.map(({ isNumeric, cell }) => element("td", { className: isNumeric ? "number" : "" }, cell(row)));
    this.body.replaceChildren(...this.rows.slice(0, this.shown).map((row) => element("tr", {}, ...cells(row))));
    this.more.hidden = this.shown >= this.rows.length;
    this.more.textContent = `Show more (${this.shown} of ${this.rows.length.toLocaleString("en")})`;
  }
  sortBy(index) {
    const { sortKey, isNumeric } = this.columns[index];
    const before = this.headings[index].ariaSort;
    const isDescending = before ? before === "ascending" : isNumeric;
    for (const heading of this.headings) heading.ariaSort = null;
    this.headings[index].ariaSort = isDescending ? "descending" : "ascending";
    const words = new Intl.Collator("en", { numeric: true });
    this.rows.sort((first, second) => {
      const [a, b] = (isDescending ? [second, first] : [first, second]).map(sortKey);
      return typeof a === "number" && typeof b === "number" ? a - b : words.compare(String(a), String(b));
    });
    this.refresh();
  }
}
