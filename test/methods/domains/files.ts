import { readModelFile } from "../../../src/ns/domains/model-file.js";
import { decodeScript } from "../../../src/tcl/index.js";

export function readXml(xml: string, files: Record<string, string | Uint8Array> = {}) {
  const all = { ...files, "model.xml": xml };
  return readModelFile((path) => decodeScript(Buffer.from(all[path] ?? "")), "model.xml");
}

export const wrap = (body: string): string => `<multidomain version="1">\n${body}\n</multidomain>`;

/** The delays that a file gives a domain, in milliseconds. */
export function delaysIn(content: string | Uint8Array, attributes = ""): number[] {
  const body = `<domain name="a"><delay file="delays" ${attributes}/></domain><path name="p" domain="a"/>`;
  const [samples] = readXml(wrap(body), { delays: content }).paths[0].crossings;
  return [...samples].map((seconds) => Number((1e3 * seconds).toPrecision(12)));
}
