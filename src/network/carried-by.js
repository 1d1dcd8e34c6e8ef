export function joinCarriedBy(one, other) {
  return one && other && one !== other ? "both" : (one ?? other);
}
