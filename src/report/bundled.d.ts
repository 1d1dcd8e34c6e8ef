/** The build turns such an import into the text of that script or style sheet, with all that it imports. */
declare module "*?bundled" {
  const text: string;
  export default text;
}
