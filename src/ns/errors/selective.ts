import type { ErrorModel } from "../../network/error-model.js";
import { SimulationError } from "../../network/errors.js";
import type { PacketView } from "../../network/packet-events.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { TYPE_NUMBERS } from "../packet-types.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import { readInt } from "../tables/units.js";
import { int } from "../tables/variables.js";
import { handleList } from "../topology/node.js";
import { dropTargetMethod, errorModelOf, ErrorObject, type ErrorPattern } from "./error-object.js";

abstract class SelectiveErrorObject extends ErrorObject {
  protected pattern(): ErrorPattern {
    return { kind: "selective", modelFor: (packet) => this.modelFor(packet) };
  }

  protected abstract modelFor(packet: PacketView): ErrorModel | undefined;
}

/** Gives each flow id an error model of its own. */
class ErrorModuleObject extends SelectiveErrorObject {
  readonly inserted: ErrorObject[] = [];
  readonly bindings: { model: ErrorObject; firstFlowId: number; lastFlowId: number }[] = [];
  fallback: ErrorObject | "pass" | undefined = undefined;

  protected modelFor({ flowId }: PacketView): ErrorModel | undefined {
    const binding = this.bindings.findLast(
      ({ firstFlowId, lastFlowId }) => firstFlowId <= flowId && flowId <= lastFlowId,
    );
    const chosen = binding?.model ?? this.fallback;
    if (chosen) return chosen === "pass" ? undefined : chosen.model;
    throw new SimulationError(`an ErrorModule has no model for flow ${flowId}; bind one, or give it "default pass"`);
  }
}

/** Hits the packets of one type whose ids leave a given remainder. */
class SelectErrorObject extends SelectiveErrorObject {
  private hitsAll: ErrorModel | undefined = undefined;

  override edited(): void {
    this.hitsAll = undefined;
    super.edited();
  }

  protected modelFor({ type, uid }: PacketView): ErrorModel | undefined {
    const { settings } = this;
    // Asking for cbr packets gets the udp ones from the first of those on.
    if (type === "udp" && settings.number("pkt_type_") === TYPE_NUMBERS.cbr) this.setVariable("pkt_type_", 1);
    if (this.unit !== "pkt" || TYPE_NUMBERS[type] !== this.settings.number("pkt_type_")) return undefined;
    if (uid % settings.number("drop_cycle_") !== settings.number("drop_offset_")) return undefined;
    return (this.hitsAll ??= { ...this.model, kind: "periodic", unit: "packet", period: 1, offset: 0, burstLength: 0 });
  }
}

export const SELECTIVE_ERROR_CLASSES = [
  nsClass<ErrorModuleObject>({
    name: "ErrorModule",
    create(birth, args) {
      checkArgs(args, 1, 2, "new ErrorModule Fid ?slots?");
      const key = toText(args[0]);
      if (key !== "Fid") throw unsupported(`an ErrorModule that sorts by ${key}`, key);
      return new ErrorModuleObject(birth);
    },
    defaults: { debug_: false },
    methods: {
      insert(module, args) {
        const model = errorModelOf(module.context, onlyWord(args, "insert model"));
        model.dropTarget = module.dropTarget;
        model.edited();
        module.inserted.push(model);
        return handleList(module.inserted);
      },
      "drop-target": dropTargetMethod,
      errormodels: (module) => handleList(module.inserted),
      bind(module, args) {
        checkArgs(args, 2, 3, "bind model flowId ?lastFlowId?");
        const model = errorModelOf(module.context, args[0]);
        module.bindings.push({ model, firstFlowId: readInt(args[1]), lastFlowId: readInt(args[2] ?? args[1]) });
      },
      default(module, args) {
        const word = onlyWord(args, "default model|pass");
        const fallback = word === "pass" ? word : errorModelOf(module.context, word);
        if (fallback !== "pass" && !module.bindings.some(({ model }) => model === fallback)) {
          throw new TclError("an ErrorModule's default must be a model that is bound to a flow");
        }
        module.fallback = fallback;
      },
    },
  }),
  nsClass<SelectErrorObject>({
    name: "SelectErrorModel",
    superclass: "ErrorModel",
    create: (birth) => new SelectErrorObject(birth),
    variables: { pkt_type_: int(2), drop_cycle_: int(10), drop_offset_: int(1) },
    defaults: { rate_: 0, enable_: 1, markecn_: false, delay_pkt_: false, delay_: 0, bandwidth_: "2Mb", debug_: false },
    methods: {
      "drop-packet"(model, args) {
        checkArgs(args, 3, 3, "drop-packet type cycle offset");
        ["pkt_type_", "drop_cycle_", "drop_offset_"].forEach((name, at) => model.setVariable(name, args[at]));
      },
    },
  }),
];
