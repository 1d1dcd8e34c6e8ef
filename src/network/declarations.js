// How a model's file declares its ns-2 class. `run/` hands the declarations to `ns/`, which makes the classes.
import { SimulationError } from "./errors.js";
function ofKind(kind) {
  return (initial) => ({ kind, initial, effect: "modelled" });
}
export const int = ofKind("int");
export const real = ofKind("real");
export const traced = ofKind("traced");
export const bool = ofKind("bool");
export const bandwidth = ofKind("bandwidth");
export const time = ofKind("time");
export function inert(variable) {
  return { ...variable, effect: "inert" };
}
export function unmodelled(variable) {
  return { ...variable, effect: "unmodelled" };
}
/** `owner` begins the error, as in "a queue". */
export function positive(values, name, owner = "a queue") {
  const value = values.number(name);
  if (!(value > 0)) throw new SimulationError(`${owner}'s ${name} must be above 0, but is ${value}`);
  return value;
}
