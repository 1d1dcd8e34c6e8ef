type Numbers<Shape> = { [Name in keyof Shape]: number };

/** Adds two records of counters field by field, the second scaled. */
export function sumOf<Shape extends Numbers<Shape>>(one: Readonly<Shape>, other: Readonly<Shape>, scale = 1): Shape {
  const sum: Numbers<Shape> = { ...one };
  for (const name in sum) sum[name] += scale * other[name];
  return sum as Shape;
}
