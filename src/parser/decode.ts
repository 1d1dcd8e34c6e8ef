import { isUtf8 } from "node:buffer";

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const SNIFFED_BYTES = 512;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** UTF-8 as Tcl reads it: a byte that fits no sequence is taken as Latin-1. */
export function decodeLeniently(bytes: Uint8Array): string {
  const buffer = asBuffer(bytes);
  if (isUtf8(buffer)) return buffer.toString("utf8");
  return buffer.toString("latin1").replace(UTF8_SEQUENCE, (sequence) => {
    const encoded = Buffer.from(sequence, "latin1");
    return isUtf8(encoded) ? encoded.toString("utf8") : sequence;
  });
}

/** Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
function utf16Order(bytes: Uint8Array): "little" | "big" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "little";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "big";
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  head.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (Math.abs(zeros[1] - zeros[0]) <= head.length / 8) return undefined;
  return zeros[1] > zeros[0] ? "little" : "big";
}

function decodeText(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order === undefined) return decodeLeniently(bytes);
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (order === "big" ? units.swap16() : units).toString("utf16le");
}

/** The text of a script file, however it was saved. As in Tcl, it ends at a Ctrl-Z. */
export function decodeScript(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  const end = text.indexOf("\x1a");
  return (end < 0 ? text : text.slice(0, end)).replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
}
