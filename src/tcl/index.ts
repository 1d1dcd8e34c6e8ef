/** What it takes to embed the interpreter and give it classes. */
export { decodeScript } from "../parser/decode.js";
export type { Site } from "../parser/source.js";
export { formatError } from "./error-report.js";
export { checkArgs, ExitSignal, TclError } from "./errors.js";
export type { InterpOptions } from "./hooks.js";
export type { Host, Stream } from "./host.js";
export { Interp } from "./interp.js";
export type { Channel } from "./io/channel.js";
export type { BoundVariable, NativeClass } from "./otcl/native.js";
export { TclClass } from "./otcl/class.js";
export { TclObject } from "./otcl/object.js";
export { listText, toList } from "./values/list.js";
export { toDouble, toInt } from "./values/numbers.js";
export { toText, type Value } from "./values/value.js";
