import type { CommandTable } from "../command.js";
import { ARRAY_COMMANDS } from "./arrays.js";
import { BINARY_COMMANDS } from "./binary.js";
import { CHANNEL_COMMANDS } from "./channels.js";
import { CLOCK_COMMANDS } from "./clock.js";
import { CONTROL_COMMANDS } from "./control.js";
import { DICT_COMMANDS } from "./dicts.js";
import { EVALUATION_COMMANDS } from "./evaluation.js";
import { EXCEPTION_COMMANDS } from "./exceptions.js";
import { FILE_COMMANDS } from "./files.js";
import { FORMAT_COMMANDS } from "./format.js";
import { GLOB_COMMANDS } from "./glob.js";
import { INFO_COMMANDS } from "./info.js";
import { LIST_COMMANDS } from "./lists.js";
import { NAMESPACE_COMMANDS } from "./namespaces.js";
import { ORDERING_COMMANDS } from "./ordering.js";
import { PACKAGE_COMMANDS } from "./packages.js";
import { PATTERN_COMMANDS } from "./patterns.js";
import { PROGRAM_COMMANDS } from "./programs.js";
import { SCAN_COMMANDS } from "./scan.js";
import { STRING_COMMANDS } from "./strings.js";
import { TIMER_COMMANDS } from "./timers.js";
import { TRACE_COMMANDS } from "./traces.js";
import { VARIABLE_COMMANDS } from "./variables.js";

export const BUILT_IN_COMMANDS: CommandTable = {
  ...ARRAY_COMMANDS,
  ...BINARY_COMMANDS,
  ...CHANNEL_COMMANDS,
  ...CLOCK_COMMANDS,
  ...CONTROL_COMMANDS,
  ...DICT_COMMANDS,
  ...EVALUATION_COMMANDS,
  ...EXCEPTION_COMMANDS,
  ...FILE_COMMANDS,
  ...FORMAT_COMMANDS,
  ...GLOB_COMMANDS,
  ...INFO_COMMANDS,
  ...LIST_COMMANDS,
  ...NAMESPACE_COMMANDS,
  ...ORDERING_COMMANDS,
  ...PACKAGE_COMMANDS,
  ...PATTERN_COMMANDS,
  ...PROGRAM_COMMANDS,
  ...SCAN_COMMANDS,
  ...STRING_COMMANDS,
  ...TIMER_COMMANDS,
  ...TRACE_COMMANDS,
  ...VARIABLE_COMMANDS,
};
