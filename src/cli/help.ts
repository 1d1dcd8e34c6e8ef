import { SUBCOMMANDS } from "./commands/index.js";

/** Fits 24 lines of 80 columns. */
export function shortHelp(): string {
  const commands = SUBCOMMANDS.map(({ name, summary }) => `  fluidns ${name.padEnd(9)}${summary}\n`).join("");
  return `Usage: fluidns [options] SCRIPT [ARGS]        A SCRIPT of - is standard input.
Runs an ns-2 script unchanged, as packets if it is small and as a fluid if not.

Examples:
  fluidns lab.tcl 10                      what "ns lab.tcl 10" does
  fluidns --report lab.html lab.tcl       a page with the topology and plots
  fluidns --packet fid=1 lab.tcl          flow 1 as real packets, the rest fluid
  fluidns --until 20 --set 'Queue/RED thresh_=10' --csv results lab.tcl

Results:  --summary  --no-summary  --json FILE  --csv DIR  --report FILE.html
          --interval TIME  --stats  --quiet
Run:      --seed N  --set 'CLASS VAR=VALUE'  --until TIME  --timeout TIME
          --safe  --realtime
Method:   --packet choose|all|none|auto|fid=1,3|10%  --model default|fsim|mgt
          --engine adaptive|stepped|events  --solver dopri5|rk4|odex
          --tolerance ERROR  --step TIME  --bounds
About:    --help-all (explains each option)  --version

Commands, each with its own --help:
${commands}`;
}
