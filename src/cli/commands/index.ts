interface Subcommand {
  readonly name: string;
  /** Its line in `fluidns --help`. */
  readonly summary: string;
  /** `main` gets the words after the name and returns the exit code. It may throw `UserError`. */
  readonly load: () => Promise<{ main(words: readonly string[]): number | Promise<number> }>;
}

export const SUBCOMMANDS: readonly Subcommand[] = [
  {
    name: "compare",
    summary: "run a script under ns-2 too, and compare the figures",
    load: () => import("./compare.js"),
  },
  { name: "domains", summary: "print the loss and delay of a multi-domain model", load: () => import("./domains.js") },
  {
    name: "steady",
    summary: "solve for where the flows active at a time would settle",
    load: () => import("./steady.js"),
  },
  { name: "sweep", summary: "run a script over a grid of values, on all cores", load: () => import("./sweep.js") },
  { name: "worker", summary: "do a sweep's runs on another machine, through Redis", load: () => import("./worker.js") },
];
