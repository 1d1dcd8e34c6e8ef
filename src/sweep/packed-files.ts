import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { UserError } from "../run/errors.js";
import { writing } from "../run/result-file.js";

/** Files that can travel as JSON: by relative path, gzipped, in base 64. */
export type PackedFiles = Readonly<Record<string, string>>;

/** The most that is sent in one job, or comes back from one, before it is compressed. */
export const MOST_PACKED_BYTES = 64e6;

export function pack(bytes: Uint8Array): string {
  return gzipSync(bytes, { level: 1 }).toString("base64");
}

export function packFile(path: string): string {
  return pack(readFileSync(path));
}

function unpack(packed: string): Buffer {
  return gunzipSync(Buffer.from(packed, "base64"), { maxOutputLength: MOST_PACKED_BYTES });
}

export function staysInside(path: string): boolean {
  return !isAbsolute(path) && !path.split(/[\\/]/).includes("..");
}

/** They may come from another machine, so none is let out of the folder. */
export function unpackInto(folder: string, files: PackedFiles): void {
  for (const [name, packed] of Object.entries(files)) {
    if (!staysInside(name)) throw new UserError(`the file ${name} would lie outside its run's folder`);
    const path = join(folder, name);
    writing(path, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, unpack(packed));
    });
  }
}
