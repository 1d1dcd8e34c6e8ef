// How V8 stores an object's numbers decides much of a short run's time, and of a large run's memory.

const settledShapes = new WeakSet<object>();

function numberFieldsOf(sample: object): string[] {
  return Object.entries(sample).flatMap(([name, value]) => (typeof value === "number" ? [name] : []));
}

/**
 * V8 takes a field that starts at 0 for a whole number. At its first fraction, it converts every object of the class
 * and discards the code compiled for them. A constructor that ends with this call has that done for the first object.
 */
export function expectFractions(object: object, ...wholeFields: string[]): void {
  if (settledShapes.has(object.constructor)) return;
  settledShapes.add(object.constructor);
  for (const name of numberFieldsOf(object).filter((field) => !wholeFields.includes(field))) {
    const value: unknown = Reflect.get(object, name);
    Reflect.set(object, name, 0.5);
    Reflect.set(object, name, value);
  }
}

interface Packed {
  numbers?: number[];
}

/** A fraction takes 24 bytes in a field, and 8 in an array. This moves a subclass's numbers, named by a sample, into one. */
export function packNumbers(prototype: object, sample: object): void {
  const names = numberFieldsOf(sample);
  const blank = names.map(() => 0.5);
  names.forEach((name, index) => {
    Object.defineProperty(prototype, name, {
      get(this: Required<Packed>): number {
        return this.numbers[index];
      },
      set(this: Packed, value: number): void {
        (this.numbers ??= blank.slice())[index] = value;
      },
    });
  });
}
