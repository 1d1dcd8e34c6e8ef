import { type ClassLaw, type Connection, isEquationBased } from "./class-law.js";
import { MeanFieldLaw } from "./mean-field.js";
import { TfrcLaw } from "./tfrc.js";

export { Activity, CLASS_STATE_COUNT, type ClassLaw, type Connection, PathView } from "./class-law.js";
export { equilibriumOf } from "./equilibrium.js";

export function classLawOf(connection: Connection): ClassLaw {
  return isEquationBased(connection.sender) ? new TfrcLaw() : new MeanFieldLaw(connection);
}
