import type { CommandTable } from "../command.js";
import { ARRAY_COMMANDS } from "./arrays.js";
import { CHANNEL_COMMANDS } from "./channels.js";
import { CONTROL_COMMANDS } from "./control.js";
import { EVALUATION_COMMANDS } from "./evaluation.js";
import { EXCEPTION_COMMANDS } from "./exceptions.js";
import { FORMAT_COMMANDS } from "./format.js";
import { INFO_COMMANDS } from "./info.js";
import { LIST_COMMANDS } from "./lists.js";
import { PROGRAM_COMMANDS } from "./programs.js";
import { STRING_COMMANDS } from "./strings.js";
import { VARIABLE_COMMANDS } from "./variables.js";

export const BUILT_IN_COMMANDS: CommandTable = {
  ...ARRAY_COMMANDS,
  ...CHANNEL_COMMANDS,
  ...CONTROL_COMMANDS,
  ...EVALUATION_COMMANDS,
  ...EXCEPTION_COMMANDS,
  ...FORMAT_COMMANDS,
  ...INFO_COMMANDS,
  ...LIST_COMMANDS,
  ...PROGRAM_COMMANDS,
  ...STRING_COMMANDS,
  ...VARIABLE_COMMANDS,
};
