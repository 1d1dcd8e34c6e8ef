/** Syntax trees. Offsets count from the start of the text that was parsed. */

export interface CommandNode {
  readonly words: readonly (Word | Expansion)[];
  readonly start: number;
  readonly end: number;
}

/** A plain string is a word that needs no more substitution. */
export type Word = string | Braced | VariableReference | CommandSubstitution | Concatenation;

interface Braced {
  readonly kind: "braced";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export interface VariableReference {
  readonly kind: "variable";
  readonly name: string;
  readonly key: Word | undefined;
}

interface CommandSubstitution {
  readonly kind: "script";
  readonly commands: readonly CommandNode[];
}

interface Concatenation {
  readonly kind: "concatenation";
  readonly parts: readonly Word[];
}

/** `{*}word`. */
export interface Expansion {
  readonly kind: "expansion";
  readonly word: Word;
}

export type Expression =
  | { readonly kind: "word"; readonly word: Word }
  | { readonly kind: "bare"; readonly text: string }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Expression }
  | { readonly kind: "binary"; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "choice"; readonly test: Expression; readonly ifTrue: Expression; readonly ifFalse: Expression };

/** The substitutions that `subst` makes. */
export interface Substitutions {
  readonly backslashes: boolean;
  readonly commands: boolean;
  readonly variables: boolean;
}

export class ParseError extends Error {
  constructor(
    message: string,
    readonly offset: number,
    /** More text could mend it. `offset` is then where the brace, bracket or quote opened. */
    readonly isUnclosed = false,
    readonly advice = isUnclosed ? "this is never closed" : undefined,
  ) {
    super(message);
  }
}
