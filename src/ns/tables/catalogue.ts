import type { NsClass } from "./ns-class.js";
import type { Variable } from "./variables.js";
import type { NsObject } from "./ns-object.js";

export type Variables = Readonly<Record<string, Variable<NsObject>>>;

/** The class tables, with each class's additions merged into it. */
export class Catalogue {
  private readonly byName = new Map<string, NsClass>();

  constructor(tables: readonly NsClass[]) {
    for (const table of tables) {
      const earlier = this.byName.get(table.name);
      this.byName.set(table.name, earlier ? merge(earlier, table) : table);
    }
  }

  get classes(): Iterable<NsClass> {
    return this.byName.values();
  }

  find(name: string): NsClass | undefined {
    return this.byName.get(name);
  }

  /** Whether any class has a variable of this name. */
  hasVariable(name: string): boolean {
    return [...this.classes].some((table) => table.variables && Object.hasOwn(table.variables, name));
  }
}

function merge(earlier: NsClass, later: NsClass): NsClass {
  return {
    ...earlier,
    ...later,
    variables: { ...earlier.variables, ...later.variables },
    defaults: { ...earlier.defaults, ...later.defaults },
    methods: { ...earlier.methods, ...later.methods },
    classMethods: { ...earlier.classMethods, ...later.classMethods },
    fields: { ...earlier.fields, ...later.fields },
    arrays: { ...earlier.arrays, ...later.arrays },
  };
}
