import { decodeScript } from "../../parser/decode.js";
import type { Host } from "../host.js";
import { attempt } from "./failures.js";
import { Reader } from "./reader.js";

export function readScript(host: Host, path: string): string {
  return decodeScript(readBytes(host, path));
}

export function readBytes(host: Host, path: string): Uint8Array {
  return attempt(`couldn't read file "${path}"`, () => {
    const stream = host.files.open(path, { read: true });
    try {
      return new Reader(stream).takeAll();
    } finally {
      stream.close?.();
    }
  });
}
