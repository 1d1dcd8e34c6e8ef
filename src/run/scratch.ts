import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

const VIEWERS = ["nam", "xgraph", "gnuplot", "gv", "display"];

/** A new folder that is removed when the process exits. */
export function temporaryFolder(purpose: string): string {
  const folder = mkdtempSync(join(tmpdir(), `fluidns-${purpose}-`));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Puts stand-ins that open no window into `folder`, and returns a PATH that finds them first. */
export function pathWithoutViewers(folder: string, kept: readonly string[] = []): string {
  for (const viewer of VIEWERS) {
    if (!kept.includes(viewer)) writeFileSync(join(folder, viewer), "#!/bin/sh\n", { mode: 0o755 });
  }
  return folder + delimiter + process.env.PATH;
}
