/** What the layers above use of the interpreter. */
export { decodeScript } from "../parser/decode.js";
export type { Place, Site } from "../parser/source.js";
export { command, type CommandFunction, type CommandTable } from "./command.js";
export { formatError, nearestName } from "./error-report.js";
export { checkArgs, ClosedPipeSignal, ExitSignal, TclError, wrongArgs } from "./errors.js";
export type { InterpHooks, InterpOptions } from "./hooks.js";
export { HostError, type Host, type Stream } from "./host.js";
export { Interp } from "./interp.js";
export type { Channel } from "./io/channel.js";
export type { BoundVariable, NativeClass, NativeMethod } from "./otcl/native.js";
export { TclClass } from "./otcl/class.js";
export { TclObject } from "./otcl/object.js";
export { formatDouble, formatE, formatF, formatG } from "./values/float-text.js";
export { concat, list, listText, toList } from "./values/list.js";
export { asNumeric, toBool, toDouble, toInt } from "./values/numbers.js";
export { double, toText, type Value } from "./values/value.js";
