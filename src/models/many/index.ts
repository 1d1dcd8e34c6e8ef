import type { ClassLaw, Connection } from "./class-law.js";
import { MeanFieldLaw } from "./mean-field.js";

export { Activity, CLASS_STATE_COUNT, type ClassLaw, type Connection, PathView } from "./class-law.js";

export function classLawOf(connection: Connection): ClassLaw {
  return new MeanFieldLaw(connection);
}
