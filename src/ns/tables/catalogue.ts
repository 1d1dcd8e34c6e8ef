import type { NsClass } from "./ns-class.js";
import type { Variable } from "./variables.js";
import type { NsObject } from "./ns-object.js";

export type Variables = Readonly<Record<string, Variable<NsObject>>>;

const MERGED_PARTS = ["variables", "defaults", "methods", "classMethods", "fields", "arrays"] as const;

/** The class tables. A class's additions are merged into it when it is first wanted, as most classes never are. */
export class Catalogue {
  /** Each class's first table, then its additions. */
  readonly tablesByName = new Map<string, NsClass[]>();
  private readonly merged = new Map<string, NsClass>();

  constructor(tables: readonly NsClass[]) {
    for (const table of tables) {
      if (!this.tablesByName.get(table.name)?.push(table)) this.tablesByName.set(table.name, [table]);
    }
  }

  get classes(): NsClass[] {
    return [...this.tablesByName.keys()].map((name) => this.find(name) as NsClass);
  }

  find(name: string): NsClass | undefined {
    const tables = this.tablesByName.get(name);
    if (tables === undefined || tables.length === 1) return tables?.[0];
    if (!this.merged.has(name)) this.merged.set(name, merge(tables));
    return this.merged.get(name);
  }

  /** Whether any class has a variable of this name. */
  hasVariable(name: string): boolean {
    return this.classes.some((table) => table.variables && Object.hasOwn(table.variables, name));
  }
}

function merge(tables: readonly NsClass[]): NsClass {
  const parts = MERGED_PARTS.map((part) => [part, Object.assign({}, ...tables.map((table) => table[part]))]);
  return Object.assign({}, ...tables, Object.fromEntries(parts)) as NsClass;
}
