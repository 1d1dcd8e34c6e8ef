/** A test keeps this equal to the version in package.json. */
export const VERSION = "0.2.0";

/** The bundler puts in a hash of the source. */
declare const SOURCE_HASH: string | undefined;

/** Two builds of one version may give different figures, so this is what stored results are keyed on. */
export const BUILD = `${VERSION}+${typeof SOURCE_HASH === "string" ? SOURCE_HASH : "source"}`;
