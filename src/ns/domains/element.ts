import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { faultIn, type InputFile, quoted } from "./input-file.js";
import { type Dimension, numberOf, provenMark, splitQuantity } from "./quantities.js";

/** The values that an attribute may take. */
export interface Range {
  readonly least: number;
  readonly most: number;
  readonly isWhole?: boolean;
}

/** An XML element whose faults name its file and line. */
export class Element {
  private readonly unread: Set<string>;

  constructor(
    private readonly file: InputFile,
    private readonly xml: XmlElement,
  ) {
    this.unread = new Set(Object.keys(xml.attributes).filter((name) => !/^xmlns|:/.test(name)));
  }

  get name(): string {
    return this.xml.name;
  }

  fault(message: string): Error {
    return faultIn(this.file, this.file.text.slice(0, this.xml.start).split("\n").length, `<${this.name}> ${message}`);
  }

  /** All its children, which must have these names. */
  children(...names: string[]): Element[] {
    return this.xml.children.flatMap((child) => {
      if (child instanceof XmlText && child.text.trim() !== "")
        throw this.fault(`holds the text ${quoted(child.text.trim())}`);
      if (!(child instanceof XmlElement)) return [];
      const element = new Element(this.file, child);
      if (names.includes(child.name)) return [element];
      throw element.fault(`cannot stand in <${this.name}>${names.length > 0 ? `; only ${names.join(", ")} can` : ""}`);
    });
  }

  optional(attribute: string): string | undefined {
    this.unread.delete(attribute);
    return this.xml.attributes[attribute]?.trim().normalize();
  }

  required(attribute: string): string {
    const text = this.optional(attribute);
    if (!text) throw this.fault(`needs ${attribute}=`);
    return text;
  }

  oneOf<Word extends string>(attribute: string, words: readonly Word[]): Word | undefined {
    const text = this.optional(attribute);
    const word = words.find((candidate) => candidate === text?.toLowerCase());
    if (text === undefined || word !== undefined) return word;
    throw this.fault(`has ${attribute}=${quoted(text)}; use one of ${words.map(quoted).join(", ")}`);
  }

  /** In seconds or bits a second, which a number with no unit is taken to be. Required if there is no fallback. */
  quantity(attribute: string, dimension: Dimension, range: Range, fallback?: number): number {
    if (fallback !== undefined && this.optional(attribute) === undefined) return fallback;
    const text = this.required(attribute);
    const fault = (message: string): Error => this.fault(`has ${attribute}=${quoted(text)}, ${message}`);
    const { digits = "?", unit = "" } = splitQuantity(text) ?? {};
    const mark = provenMark(digits);
    if (!mark && digits.includes(",")) throw fault("whose comma may mark decimals or thousands; write it without one");
    const number = numberOf(digits, mark ?? ".");
    if (number === undefined) throw fault("which is not a number");
    const scale = unit === "" ? 1 : dimension.scaleOf(unit);
    if (scale === undefined) throw fault(`whose unit is unknown; use ${dimension.examples}`);
    const value = number * scale;
    if (value >= range.least && value <= range.most && (!range.isWhole || Number.isInteger(value))) return value;
    throw fault(`but it must be ${range.isWhole ? "a whole number " : ""}from ${range.least} to ${range.most}`);
  }

  /** Called when all that it may have has been read. */
  finish(): void {
    for (const attribute of this.unread) throw this.fault(`has an unknown attribute ${quoted(attribute)}`);
  }
}

const TYPOGRAPHIC = /[“”„‘’\u00a0]/;

/** The parser knows only XML's five entities and character references, and opens no other file. */
export function rootOf(file: InputFile): Element {
  // Blank lines before the declaration are common, and the file is already decoded.
  const text = file.text.replace(/^\s*<\?xml\s[^>]*>/, (declaration) => declaration.replace(/[^\n]/g, " "));
  try {
    return new Element(file, parseXml(text, { includeOffsets: true }).root as XmlElement);
  } catch (error) {
    if (error instanceof RangeError) throw faultIn(file, undefined, "its elements are nested too deeply");
    if (!(error instanceof XmlError)) throw error;
    const reason = error.message.split(" (line ")[0];
    const odd = TYPOGRAPHIC.exec(text.split("\n")[error.line - 1] ?? "")?.[0];
    const advice = odd && `; the line has a ${odd === "\u00a0" ? "no-break space" : `typographic quote ${odd}`}`;
    const note = reason.includes("entity") ? "; entities are not expanded" : "";
    throw faultIn(file, error.line, `this is not well-formed XML: ${reason}${advice ?? note}`);
  }
}
