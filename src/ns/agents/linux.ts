import { GENERAL_KERNEL_PARAMETERS, type TcpSettings, UNLIMITED_WINDOW_PACKETS } from "../../network/tcp-settings.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { inert, int } from "../tables/variables.js";
import type { SenderObject } from "./sender.js";
import { senderMaker, tcpKind } from "./tcp.js";
import { hiddenName, KERNEL_CHOICE } from "./tcp-controls.js";

const JIFFY_SECONDS = 0.001;
/** What ns-2 keeps for all laws, under the name `linux`. */
const GENERAL: Readonly<Record<string, number>> = { debug_level: 1, ...GENERAL_KERNEL_PARAMETERS };

function linuxSettings(settings: Settings): Partial<TcpSettings> {
  if (settings.flag(KERNEL_CHOICE)) {
    return {
      variant: "linux",
      usesKernelAlgorithm: true,
      tickSeconds: JIFFY_SECONDS,
    };
  }
  // Only the kernel's algorithms heed `window_`.
  return {
    variant: "linux",
    windowLimitPackets: UNLIMITED_WINDOW_PACKETS,
    initialSsthreshPackets: settings.number("window_"),
  };
}

/** The parameters that a script has set, as "law parameter": for all senders, and for each that has chosen a law. */
class Tuning {
  readonly shared = new Map<string, number>();
  readonly own = new Map<SenderObject, Map<string, number>>();

  ownOf(sender: SenderObject): Map<string, number> {
    if (!this.own.has(sender)) this.own.set(sender, new Map());
    return this.own.get(sender) as Map<string, number>;
  }

  /** Gives the sender a law, by its place from 1, with the parameters that hold for it. */
  apply(sender: SenderObject, choice = sender.settings.number(KERNEL_CHOICE)): void {
    if (choice === 0) return;
    const { name, kernelParameters = {} } = sender.context.options.declarations.controls[choice - 1];
    const own = this.ownOf(sender);
    for (const [parameter, usual] of Object.entries({ ...GENERAL_KERNEL_PARAMETERS, ...kernelParameters })) {
      const key = `${parameter in GENERAL ? "linux" : name} ${parameter}`;
      sender.settings = sender.settings.with(hiddenName(parameter), own.get(key) ?? this.shared.get(key) ?? usual);
    }
    sender.setHidden(KERNEL_CHOICE, choice);
  }
}

function echo(sender: SenderObject, line: string): void {
  sender.context.script.output("stdout").writeLine(line);
}

function selectAlgorithm(sender: SenderObject, args: Value[]): void {
  checkArgs(args, 1, 1, "select_ca algorithm");
  const word = toText(args[0]);
  const { controls } = sender.context.options.declarations;
  echo(sender, `cmd select_ca ${word}`);
  const choice = 1 + controls.findIndex(({ name, kernelParameters }) => name === word && kernelParameters);
  if (choice > 0) return sender.context.part(Tuning).apply(sender, choice);
  const names = controls.flatMap(({ name, kernelParameters }) => (kernelParameters ? [name] : []));
  echo(sender, `Error: do not find ${word} as a congestion control algorithm`);
  echo(sender, `List of cc (total ${names.length}) : ${names.join(" ")}`);
}

function tuning(verb: "get" | "set", isShared: boolean): Method<SenderObject> {
  const method = `${verb}_ca_${isShared ? "default_" : ""}param`;
  return (sender, args) => {
    const count = verb === "set" ? 3 : 2;
    checkArgs(args, count, count, `${method} algorithm parameter${verb === "set" ? " value" : ""}`);
    const { context } = sender;
    const [law, parameter, text] = args.map(toText);
    echo(sender, ["cmd", method, ...args.map(toText)].join(" "));
    const declared = context.options.declarations.controls.find(
      ({ name, kernelParameters }) => name === law && kernelParameters,
    );
    const usual = new Map(Object.entries((law === "linux" ? GENERAL : declared?.kernelParameters) ?? {})).get(
      parameter,
    );
    if (usual === undefined)
      return echo(sender, `Error: do not find ${parameter} as a parameter for congestion control algorithm ${law}`);
    const part = context.part(Tuning);
    const key = `${law} ${parameter}`;
    const values = isShared ? part.shared : part.ownOf(sender);
    if (verb === "get")
      return echo(sender, `tcp_${law}.${parameter} = ${values.get(key) ?? part.shared.get(key) ?? usual}`);
    const value = Number.parseInt(text, 10) || 0;
    // The general parameters are bytes in a row, into which ns-2 writes a whole integer.
    const overwritten = law === "linux" ? Object.keys(GENERAL).slice(Object.keys(GENERAL).indexOf(parameter)) : [];
    values.set(key, value);
    for (const [place, name] of overwritten.entries()) values.set(`linux ${name}`, (value >> (8 * place)) & 255);
    if (overwritten.length > 1)
      context.warn(`as in ns-2, setting ${parameter} also clears ${overwritten.slice(1).join(" and ")}`);
    for (const other of isShared ? part.own.keys() : [sender]) part.apply(other);
  };
}

export const LINUX_CLASS = nsClass<SenderObject>({
  name: "Agent/TCP/Linux",
  superclass: "Agent/TCP",
  create: senderMaker(tcpKind(linuxSettings)),
  variables: { next_pkts_in_flight_: inert(int(0)) },
  defaults: { delay_growth_: false, maxrto_: 120, minrto_: "0.2", rtxcur_init_: 3, ts_resetRTO_: true },
  methods: {
    select_ca: selectAlgorithm,
    set_ca_param: tuning("set", false),
    set_ca_default_param: tuning("set", true),
    get_ca_param: tuning("get", false),
    get_ca_default_param: tuning("get", true),
  },
});
