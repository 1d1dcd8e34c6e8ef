import { editDistance } from "../../tcl/error-report.js";
import type { NsContext } from "../context.js";

/** Textbooks set it on every application, as a note to the reader. */
const HARMLESS_NAME = "type_";
const SHORTEST_WITH_TYPO = 6;

function plain(name: string): string {
  return name.toLowerCase().replaceAll(/[-_]/g, "");
}

function intendedName(name: string, known: readonly string[]): string | undefined {
  const wanted = plain(name);
  const respelt = known.find((candidate) => plain(candidate) === wanted);
  if (respelt || wanted.length < SHORTEST_WITH_TYPO) return respelt;
  const spelledOut = wanted.replace("pkt", "packet");
  return known.find((candidate) => editDistance(plain(candidate), spelledOut) <= 1);
}

/** What a script has set, and what it might have meant. */
interface StrayVariable {
  readonly className: string;
  readonly name: string;
  readonly variables: readonly string[];
  readonly isMethod: boolean;
  readonly belongsElsewhere: boolean;
}

/** ns-2 stores any variable without a word. This warns where it is surely not the script's own storage. */
export function warnOfStray(context: NsContext, stray: StrayVariable): void {
  const { className, name } = stray;
  if (name === HARMLESS_NAME) return;
  const intended = intendedName(name, stray.variables);
  const fact = `as in ns-2, setting ${name} on ${className} has no effect`;
  if (intended) context.warn(`${fact}: did you mean ${intended}?`);
  else if (stray.isMethod) context.warn(`${fact}: ${name} is a method, so leave out "set"`);
  else if (stray.belongsElsewhere) context.warn(`${fact}: it is a variable of another class`);
}
