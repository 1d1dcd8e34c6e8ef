/** `both` is a flow that was handed over, or a run that has flows of either kind. */
export type CarriedBy = "packets" | "fluid" | "both";

export function joinCarriedBy(one: CarriedBy | undefined, other: CarriedBy | undefined): CarriedBy | undefined {
  return one && other && one !== other ? "both" : (one ?? other);
}
