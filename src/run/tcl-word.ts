/** One Tcl word that stands for exactly this text. */
export function tclWord(text: string): string {
  if (/^[\w/.+-]+$/.test(text)) return text;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `"${text.replace(/[^ -~]|["$[\]\\{}]/g, escape)}"`;
}
