import type { CommandTable } from "../command.js";

export const BUILT_IN_COMMANDS: CommandTable = {};
