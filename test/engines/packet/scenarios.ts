import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type Finished, projectPath } from "../../support/index.js";

/** By a script of fixtures/network and its arguments: a digest of what ns-2 prints and writes. */
export const NS_DIGESTS: Record<string, string> = JSON.parse(
  readFileSync(projectPath("fixtures/network/ns-digests.json"), "utf8"),
);

/** The script and options for a run of a scenario such as "failure DV". */
export function scenario(words: string) {
  const [name, ...args] = words.split(" ");
  const files = { "common.tcl": readFileSync(projectPath("fixtures/network/common.tcl")) };
  return [{ path: `fixtures/network/${name}.tcl` }, { args, files }] as const;
}

export function digestOf({ stdout, read }: Finished): string {
  return createHash("sha256").update(stdout).update(read("out.tr")).update(read("out.nam")).digest("hex").slice(0, 16);
}
