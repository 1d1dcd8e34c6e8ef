import { decodeScript } from "../../parser/decode.js";
import type { Host } from "../host.js";
import { attempt } from "./failures.js";
import { Reader } from "./reader.js";

export function readScript(host: Host, path: string): string {
  return attempt(`couldn't read file "${path}"`, () => {
    const stream = host.files.open(path, { read: true });
    try {
      return decodeScript(new Reader(stream).takeAll());
    } finally {
      stream.close?.();
    }
  });
}
