import { expect, test } from "vitest";
import { decodeScript } from "../../src/parser/decode.js";
import { Parser } from "../../src/parser/parser.js";

test("commands keep their offsets across the pieces of a long script", () => {
  const forms = [
    "a $b(c)",
    `p {${"x\n".repeat(9000)}}`,
    `q "${"y\n".repeat(9000)}"`,
    `r [${"z\n".repeat(9000)}]`,
    "s \\\n t",
  ];
  const commands = forms.flatMap((form) => [...Array(700).fill("short one"), form]);
  const text = commands.join(" ;# comment \\\n continued\n");
  expect(Array.from(new Parser().script(text), ({ start, end }) => text.slice(start, end))).toEqual(commands);
});

const TEXT = "# café\nputs a\\\n b\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["a byte-order mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", utf16(`\ufeff${TEXT}`)],
  ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
  ["UTF-16LE without a mark", utf16(TEXT)],
  ["UTF-16BE without a mark", utf16(TEXT).swap16()],
  ["Latin-1", Buffer.from(TEXT, "latin1")],
  ["a closing Ctrl-Z", Buffer.from(`${TEXT}\x1ajunk`)],
])("a file saved with %s reads the same", (_, bytes) => {
  expect(decodeScript(bytes)).toBe(TEXT);
});

test("GBK in a comment leaves the code and any UTF-8 alone", () => {
  const bytes = Buffer.concat([Buffer.from([0x23, 0xcd, 0xf8, 0xc2, 0xe7]), Buffer.from("\nputs é\n")]);
  expect(decodeScript(bytes).split("\n")[1]).toBe("puts é");
});
