/** The build turns such an import into the text of that script or style sheet, bundled for a browser. */
declare module "*?bundled" {
  const text: string;
  export default text;
}
