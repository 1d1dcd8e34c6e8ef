import { checkArgs } from "../../tcl/errors.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { linkOf } from "./link.js";

/** It passes every packet on at once until it is told to do otherwise, which is refused. */
class DelayerObject extends NsObject {}

export const DELAYER_CLASSES = [
  nsClass({ name: "Delayer", create: (birth) => new DelayerObject(birth), defaults: { debug_: false } }),
  nsClass({
    name: "SimpleLink",
    methods: {
      "insert-delayer"({ context }, args) {
        context.expect(onlyWord(args, "insert-delayer delayer"), DelayerObject, "a Delayer");
      },
    },
  }),
  nsClass({
    name: "Simulator",
    methods: {
      "insert-delayer"({ context }, args) {
        checkArgs(args, 3, 3, "insert-delayer node1 node2 delayer");
        linkOf(context, args[0], args[1]).call("insert-delayer", args[2]);
      },
    },
  }),
];
