import { type TcpSettings, UNLIMITED_WINDOW_PACKETS } from "../../network/tcp-settings.js";
import { checkArgs } from "../../tcl/errors.js";
import { toText, type Value } from "../../tcl/values/value.js";
import { unsupported } from "../context.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { bool, inert, int, unmodelled } from "../tables/variables.js";
import type { SenderObject } from "./sender.js";
import { senderMaker, tcpKind } from "./tcp.js";

/** In the order in which ns-2 lists them. */
const ALGORITHMS =
  "reno naive_reno highspeed bic htcp scalable cubic westwood vegas hybla illinois yeah veno compound lp".split(" ");

/** A hidden setting: the place in the list, from 1. */
const CHOICE = "select_ca";

const JIFFY_SECONDS = 0.001;

function linuxSettings(settings: Settings): Partial<TcpSettings> {
  const choice = settings.number(CHOICE);
  if (choice > 0) {
    return {
      variant: "linux",
      congestionControl: ALGORITHMS[choice - 1],
      usesKernelAlgorithm: true,
      tickSeconds: JIFFY_SECONDS,
      vegasAlphaPackets: 2,
      vegasBetaPackets: 4,
    };
  }
  // Only the kernel's algorithms heed `window_`.
  return {
    variant: "linux",
    windowLimitPackets: UNLIMITED_WINDOW_PACKETS,
    initialSsthreshPackets: settings.number("window_"),
  };
}

function echo(sender: SenderObject, line: string): void {
  sender.context.script.output("stdout").writeLine(line);
}

function selectAlgorithm(sender: SenderObject, args: Value[]): void {
  checkArgs(args, 1, 1, "select_ca algorithm");
  const name = toText(args[0]);
  echo(sender, `cmd select_ca ${name}`);
  if (!ALGORITHMS.includes(name)) {
    echo(sender, `Error: do not find ${name} as a congestion control algorithm`);
    return echo(sender, `List of cc (total ${ALGORITHMS.length}) : ${ALGORITHMS.join(" ")}`);
  }
  if (name === "lp") throw unsupported(`the Linux congestion control "${name}"`, name);
  if (name === "vegas" || name === "compound") {
    sender.context.warn(
      `Linux's ${name} is approximated: its throughput is ns-2's, but its queue or loss may be far lower`,
    );
  }
  sender.setHidden(CHOICE, ALGORITHMS.indexOf(name) + 1);
}

function tuning(method: string): (sender: SenderObject, args: Value[]) => void {
  return (sender, args) => {
    echo(sender, ["cmd", method, ...args.map(toText)].join(" "));
    sender.context.warn(`${method} is not modelled: the algorithm keeps the parameters of Linux 2.6.22`);
  };
}

export const LINUX_CLASS = nsClass<SenderObject>({
  name: "Agent/TCP/Linux",
  superclass: "Agent/TCP",
  create: senderMaker(tcpKind(linuxSettings)),
  variables: { next_pkts_in_flight_: inert(int(0)), ts_resetRTO_: unmodelled(bool(true)) },
  defaults: { delay_growth_: false, maxrto_: 120, minrto_: "0.2", rtxcur_init_: 3 },
  methods: {
    select_ca: selectAlgorithm,
    set_ca_param: tuning("set_ca_param"),
    set_ca_default_param: tuning("set_ca_default_param"),
    get_ca_param: tuning("get_ca_param"),
    get_ca_default_param: tuning("get_ca_default_param"),
  },
});
