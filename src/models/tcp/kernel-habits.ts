/** A packet is lost once more than this many after it are reported. */
export const REORDERING_PACKETS = 3;
export const BURST_AFTER_RECOVERY_PACKETS = 3;

/** How the kernel's modules differ in what they do around the shared law. */
export const DIPS_IN_RECOVERY: ReadonlySet<string> = new Set([
  "reno",
  "highspeed",
  "scalable",
  "vegas",
  "hybla",
  "illinois",
  "yeah",
  "compound",
]);
export const GROWS_AN_ACK_LATE: ReadonlySet<string> = new Set(["scalable", "htcp", "westwood", "naive_reno"]);
export const FORGETS_AT_TIMEOUT: ReadonlySet<string> = new Set(["bic", "cubic"]);
/** These go by the latest round trip, and not by the smoothed one. */
export const HEEDS_DELAY: ReadonlySet<string> = new Set(["vegas", "hybla", "illinois", "yeah", "veno", "compound"]);
