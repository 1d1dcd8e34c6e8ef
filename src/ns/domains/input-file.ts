import { SimulationError } from "../../network/errors.js";

export interface InputFile {
  readonly name: string;
  /** Decoded, with \n for every line end. */
  readonly text: string;
}

/** Reads a file of at most this many bytes. It may leave the limit to the caller, who checks the text's length. */
export type ReadInput = (path: string, mostBytes: number) => string;

const MOST_LINES = 1_000_000;

export function faultIn(file: Pick<InputFile, "name">, line: number | undefined, message: string): SimulationError {
  return new SimulationError(`${file.name}${line === undefined ? "" : `:${line}`}: ${message}`);
}

export function tooLarge(name: string, mostBytes: number): SimulationError {
  return faultIn({ name }, undefined, `the file is larger than the limit of ${mostBytes / 2 ** 20} MB`);
}

export function openInput(read: ReadInput, name: string, mostBytes: number): InputFile {
  const text = read(name, mostBytes);
  if (text.length > mostBytes) throw tooLarge(name, mostBytes);
  if (text.includes("\0")) throw faultIn({ name }, undefined, "this is not a text file; save a spreadsheet as CSV");
  for (let at = -1, lines = 0; (at = text.indexOf("\n", at + 1)) >= 0;) {
    if (++lines > MOST_LINES)
      throw faultIn({ name }, undefined, `the file is longer than the limit of ${MOST_LINES} lines`);
  }
  return { name, text };
}

const LONGEST_EXCERPT = 40;

export function quoted(text: string): string {
  return `"${text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}...` : text}"`;
}
