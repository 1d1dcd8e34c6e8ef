import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import { readInt } from "../tables/units.js";

const FLAT_BITS = [30];

/** How an address splits into levels. */
export class AddressFormat {
  /** From the highest level down. */
  levelBits: readonly number[] = FLAT_BITS;

  get isHierarchical(): boolean {
    return this.levelBits !== FLAT_BITS;
  }

  /** Its part of nam's header. */
  namLines(): string[] {
    let shift = this.levelBits.reduce((sum, bits) => sum + bits);
    const levels = this.levelBits.map((bits, at) => `A -t * -h ${at + 1} -m ${2 ** bits - 1} -s ${(shift -= bits)}`);
    return [`A -t * -n ${levels.length} -p 0 -o 0x7fffffff -c 30 -a 1`, ...levels];
  }
}

function formatOf(context: NsContext): AddressFormat {
  return context.part(AddressFormat);
}

export const ADDRESS_CLASSES = [
  nsClass({
    name: "AddrParams",
    defaults: { domain_num_: 1, def_clusters: 4, def_nodes: 5 },
    classMethods: { hlevel: (context) => formatOf(context).levelBits.length },
  }),
  nsClass({
    name: "Simulator",
    classMethods: { "hier-addr?": (context) => Number(formatOf(context).isHierarchical) },
    methods: {
      "set-address-format"({ context }, args) {
        checkArgs(args, 1, Infinity, "set-address-format format ?levels bits ...?");
        const format = toText(args[0]);
        if (format === "expanded") {
          context.script.output("stdout").writeLine("set-address-format expanded is obsoleted by 31-bit addressing.");
        } else if (format === "hierarchical") {
          const usualBits = [context.isMulticast ? 8 : 9, 11, 11];
          formatOf(context).levelBits = args.length > 2 ? args.slice(2).map(readInt) : usualBits;
        } else if (format !== "def" && format !== "flat") {
          throw new TclError(`there is no address format "${format}"`, { word: format });
        }
      },
    },
  }),
];
