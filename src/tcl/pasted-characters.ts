/** Characters that come with text pasted from a PDF or a web page, and look like Tcl's own. */

type Lookalike = readonly [characters: RegExp, name: string, remedy: string];

const LOOKALIKES: readonly Lookalike[] = [
  [/[\u00a0\u2007\u202f]/, "a no-break space", "replace it with a plain space"],
  [/\u3000/, "an ideographic space", "replace it with a plain space"],
  [/[\u2000-\u200a\u2028\u2029\u205f]/, "a typographic space", "replace it with a plain space"],
  [/[\u00ad\u200b-\u200f\u2060\ufeff]/, "an invisible character", "delete it"],
  [/[\u201c-\u201f\u2033\u00ab\u00bb\u0093\u0094]/, "a smart quote", 'replace it with "'],
  [/[\u2018-\u201b\u2032\u0091\u0092]/, "a smart single quote", `replace it with " or '`],
  [/[\u2010-\u2015\u2212\u0096\u0097]/, "a typographic dash", "replace it with -"],
  [/[\u00d7\u2217]/, "a typographic multiplication sign", "replace it with *"],
  [/[\ufb00-\ufb06]/, "a ligature", "type its letters"],
  [/[\uff01-\uff5e]/, "a full-width character", "replace it with its ASCII form"],
];

interface PastedCharacter {
  readonly offset: number;
  /** Such as "a no-break space (U+00A0)". */
  readonly name: string;
  readonly remedy: string;
}

export function findPastedCharacter(text: string): PastedCharacter | undefined {
  for (const { 0: char, index: offset } of text.matchAll(/[\u0080-\uffff]/g)) {
    const found = LOOKALIKES.find(([characters]) => characters.test(char));
    const code = char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
    if (found) return { offset, name: `${found[1]} (U+${code})`, remedy: found[2] };
  }
  return undefined;
}
