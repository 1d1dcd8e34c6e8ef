import type { Stream } from "../tcl/host.js";
import { loadModule } from "./late-modules.js";

/** Traces shrink nearly as well at this level as at the default, in half the time. */
const LEVEL = 3;

/** Each write becomes a gzip member of its own, so the file is whole however the run ends. */
export function compressing(file: Required<Pick<Stream, "write" | "close">>): Stream {
  const { gzipSync } = loadModule("node:zlib");
  file.write(gzipSync(""));
  return { write: (bytes) => file.write(gzipSync(bytes, { level: LEVEL })), close: () => file.close() };
}

export function decompressing(compressed: Uint8Array): Stream {
  let rest = loadModule("node:zlib").gunzipSync(compressed);
  return {
    read(into) {
      const count = rest.copy(into);
      rest = rest.subarray(count);
      return count;
    },
  };
}
