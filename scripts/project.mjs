import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Names a build by its source, so that it is the same on every machine. */
export function sourceHash() {
  const hash = createHash("sha256");
  const names = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(ts|css|json)$/.test(name),
  );
  for (const name of names.sort((a, b) => (a < b ? -1 : 1))) hash.update(readFileSync(join(root, "src", name)));
  return hash.digest("hex").slice(0, 10);
}
