import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SimulationError } from "../../../src/network/errors.js";
import { delaysIn, readXml, wrap } from "./files.js";

const CSV = "probe,host,delay (ms)\n1,zürich,12.5\n2,bern,1250.75\n3,genève,9\n";
const LINUX = `PING a (192.0.2.1) 56(84) bytes of data.
64 bytes from 192.0.2.1: icmp_seq=1 ttl=57 time=25.0 ms
64 bytes from 192.0.2.1: icmp_seq=1 ttl=57 time=26.0 ms (DUP!)
From 192.0.2.9 icmp_seq=2 Destination Host Unreachable
[1700000000.1] 64 bytes from 192.0.2.1: icmp_seq=3 ttl=57 time=18 ms

--- a ping statistics ---
3 packets transmitted, 2 received, 33% packet loss, time 2003ms
rtt min/avg/max/mdev = 18.000/21.500/25.000/3.500 ms
`;

describe("a table of delays", () => {
  test.each([
    ["as CSV", CSV, ""],
    ["with CRLF and a byte-order mark", `\ufeff${CSV.replaceAll("\n", "\r\n")}`, ""],
    ["in UTF-16", Buffer.from(`\ufeff${CSV}`, "utf16le"), ""],
    ["in Latin-1", Buffer.from(CSV, "latin1"), ""],
    ["with tabs", CSV.replaceAll(",", "\t"), ""],
    ["with spaces", CSV.replaceAll(",", "   "), ""],
    ["with semicolons and decimal commas", CSV.replaceAll(",", ";").replaceAll(".", ","), ""],
    ["with quoted decimal commas and thousands", 'n,delay_ms\n1,"12,5"\n2,"1.250,75"\n3,9', ""],
    ["with a title, empty rows and a total", `Run 3, March\n,,\n${CSV}\n,,\nTotal,,1272.25\n`, ""],
    ["with lost probes", `${CSV}4,bern,\n5,bern,timeout\n`, ""],
    ["as a bare column", "12.5\n1250.75\n\n9", 'unit="ms"'],
    ["as one column with decimal commas", "delay [ms]\n12,5\n1250,75\n9,0", ""],
    ["with units in its cells", "12.5 ms\n1.25075s\n9000 µs", ""],
    ["as round trips", "n;RTT (ms)\n1;25\n2;2501.5\n3;18", ""],
    ["in a numbered column", "1 12.5 3\n2 1250.75 3\n3 9 3", 'column="2" unit="ms"'],
  ])("is read %s", (_, content, attributes) => {
    expect(delaysIn(content, attributes)).toEqual([9, 12.5, 1250.75]);
  });

  test.each([
    ["Linux", LINUX, [9, 12.5]],
    [
      "macOS",
      "PING a: 56 data bytes\nRequest timeout for icmp_seq 0\n64 bytes from 192.0.2.1: icmp_seq=1 ttl=57 time=18.000 ms\n" +
        "round-trip min/avg/max/stddev = 18.000/18.000/18.000/0.000 ms\n",
      [9],
    ],
    [
      "Windows",
      "Pinging a with 32 bytes of data:\r\nReply from 192.0.2.1: bytes=32 time=18ms TTL=57\r\nRequest timed out.\r\n" +
        "Reply from ::1: time<1ms\r\n    Minimum = 0ms, Maximum = 18ms, Average = 9ms\r\n",
      [0.25, 9],
    ],
    ["Windows in German", "Antwort von 192.0.2.1: Bytes=32 Zeit=18ms TTL=57\r\n", [9]],
  ])("is half of each round trip of ping on %s", (_, content, delays) => {
    expect(delaysIn(content)).toEqual(delays);
  });

  test.each([
    ["12.5\n13", "", 'delays:1: "12.5" has no unit'],
    ["12,5\n13,25", 'unit="ms"', 'delays:1: "12,5" can be read in two ways'],
    ["n;delay (ms)\n1;1,250\n2;2,500", "", "delays:2: the comma in 1,250 may mark decimals or thousands"],
    ["n,delay (ms)\n1,12,5\n2,13,5", "", "a decimal comma needs quotes"],
    ["a,b\n1.5,2\n3,4", 'unit="ms"', "several columns could hold the delays"],
    [CSV.replace("12.5", "about 12.5"), "", 'delays:2: "about 12.5" is not a number'],
    [CSV.replace("9", "-9"), "", 'delays:4: "-9" is negative'],
    [CSV, 'unit="s"', 'headed "delay (ms)", but its unit is given as s'],
    [CSV, 'column="lag"', 'the table has no column "lag"'],
    ["PING a (192.0.2.1) 56(84) bytes of data.\n", "", "ping got no reply"],
    ["", "", "the table is empty"],
  ])("%j with %j is refused", (content, attributes, message) => {
    expect(() => delaysIn(content, attributes)).toThrow(message);
  });
});

const MODEL = wrap(`<domain name="a"><delay value="1ms"/><delay egress="ab" value="2,5 ms"/></domain>
<domain name="b"/>
<link name="ab" from="a" to="b" bandwidth="2Mb"/>
<path name="p" links="ab"/>
<load path="p" kind="table" file="load"/>`);
const LOAD = { load: "rate (Mb/s);time\n1,5;0\n0;10\n" };

describe("a model", () => {
  test("takes the delay that names most of a crossing, and its load from a table", () => {
    const { paths, loads } = readXml(MODEL, LOAD);
    expect(paths[0].crossings).toEqual([Float64Array.of(0.0025)]);
    expect(loads[0].shape).toEqual({ kind: "table", seconds: [0, 10], bitsPerSecond: [1.5e6, 0] });
  });

  test.each([
    ['version="1"', 'version="2"', 'model.xml:1: <multidomain> has version "2"'],
    ['bandwidth="2Mb"', 'bandwidth="2Mb" dealy="1ms"', 'model.xml:4: <link> has an unknown attribute "dealy"'],
    ['bandwidth="2Mb"', 'bandwidth="0"', "must be from 1 to"],
    ['bandwidth="2Mb"', 'bandwidth="2,000kb"', "may mark decimals or thousands"],
    ['links="ab"', 'links="ab ab"', "does not start where the one before ends"],
    ['egress="ab"', 'egress="ba"', 'names "ba", which is no link'],
    ['name="b"', "name=“b”", "the line has a typographic quote"],
    ['name="b"', 'name="a"', 'repeats the name "a"'],
  ])("with %s changed to %s is refused", (from, to, message) => {
    expect(() => readXml(MODEL.replace(from, to), LOAD)).toThrow(message);
  });

  test("has no entities expanded", () => {
    const xml = `<!DOCTYPE multidomain [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>${wrap('<domain name="&b;"/>')}`;
    expect(() => readXml(xml)).toThrow("entities are not expanded");
  });

  test("has limits on size and depth", () => {
    expect(() => readXml(wrap(" ".repeat(2 ** 23)))).toThrow("larger than the limit of 8 MB");
    expect(() => delaysIn("1\n".repeat(1_000_001))).toThrow("longer than the limit of 1000000 lines");
    expect(() => readXml(wrap("<a>".repeat(100_000)))).toThrow("nested too deeply");
  });
});

describe("damaged input gives numbers or a message", () => {
  const piece = fc.constantFrom(...',;.\t\n" -e<>=/&#0919'.split(""), "ms", "1e999", "NaN", "µ", "");
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), piece), { minLength: 1, maxLength: 6 });
  const damaged = (texts: string[]) =>
    fc
      .tuple(fc.constantFrom(...texts), edits)
      .map(([start, list]) =>
        list.reduce(
          (text, [at, cut, added]) => text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut),
          start,
        ),
      );
  const survives = (read: (text: string) => number[]) => (text: string) => {
    try {
      return read(text).every((value) => value >= 0 && value < Infinity);
    } catch (error) {
      return error instanceof SimulationError;
    }
  };
  const settings = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 2000) };

  test("in tables", () => {
    const tables = damaged([CSV, LINUX, "delay_ms\n1,5\n2,25\n3\n", "1 ms\n2 s\n3 us\n"]);
    fc.assert(fc.property(tables, survives(delaysIn)), settings);
  });

  test("in models and loads", () => {
    const read = (xml: string, files) => readXml(xml, files).links.map((link) => link.bitsPerSecond);
    fc.assert(
      fc.property(
        damaged([MODEL]),
        survives((xml) => read(xml, LOAD)),
      ),
      settings,
    );
    fc.assert(
      fc.property(
        damaged([LOAD.load]),
        survives((load) => read(MODEL, { load })),
      ),
      settings,
    );
  });
});
