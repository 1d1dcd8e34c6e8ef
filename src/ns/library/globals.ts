import type { Interp, Value } from "../../tcl/index.js";
import type { VariableTrace } from "../../tcl/variable.js";
import { PACKET_TYPES } from "../packet-types.js";

const CONSTANTS = { MAXSEQ: 2 ** 30, PERL: "/usr/bin/perl", TCLSH: "/usr/bin/tclsh8.6" };

/** What ns-2's library leaves behind. Scripts print `opt` with their own options in it. */
const LEFTOVERS: Readonly<Record<string, () => Value | [string, Value][]>> = {
  alpha: () => "0.25",
  lsize: () => 210,
  lmsPacketSize: () => 1024,
  opt: () => Object.entries({ ragent: "Agent/DSDV", pos: "NONE", rt_port: 255, cc: "off" }),
  ptype: () => [["error", -1], ...PACKET_TYPES.map((name, number): [string, Value] => [name.toLowerCase(), number])],
  pvals: () => [["-1", "error"], ...PACKET_TYPES.map((name, number): [string, Value] => [String(number), name])],
};

/** A leftover appears at the first look, and gives way to a script that has its own use for the name. */
export function defineNsGlobals(interp: Interp): void {
  for (const [name, value] of Object.entries(CONSTANTS)) interp.setVariable(name, value);
  for (const [name, read] of Object.entries(LEFTOVERS)) {
    const variable = interp.globals.declare(name);
    const filler: VariableTrace = {
      accesses: ["read", "write", "array"],
      fire() {
        variable.removeTrace(filler);
        if (variable.traces.length === 0) variable.watch = undefined;
        const initial = read();
        if (!Array.isArray(initial) && !variable.exists) variable.write(name, undefined, initial);
        if (!Array.isArray(initial) || variable.value !== undefined) return;
        // The order of arrival decides that of `array names`.
        const written = variable.elements ?? [];
        variable.elements = undefined;
        for (const [key, value] of initial) variable.write(name, key, value);
        for (const [key, element] of written) variable.elements!.set(key, element);
      },
    };
    variable.addTrace(filler);
  }
}
