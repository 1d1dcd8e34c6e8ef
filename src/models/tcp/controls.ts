import { SimulationError } from "../../network/errors.js";
import type { TcpSettings, TcpSinkSettings } from "../../network/tcp-settings.js";
import type { CongestionControl, Law, PoolLaw } from "./congestion-control.js";
import { BINOMIAL } from "./laws/binomial.js";
import { DCTCP } from "./laws/dctcp.js";
import { HIGH_SPEED } from "./laws/highspeed.js";
import { BIC } from "./laws/linux/bic.js";
import { COMPOUND } from "./laws/linux/compound.js";
import { CUBIC } from "./laws/linux/cubic.js";
import { LINUX_HIGH_SPEED } from "./laws/linux/highspeed.js";
import { HTCP } from "./laws/linux/htcp.js";
import { HYBLA } from "./laws/linux/hybla.js";
import { ILLINOIS } from "./laws/linux/illinois.js";
import { LOW_PRIORITY } from "./laws/linux/lp.js";
import { NAIVE_RENO } from "./laws/linux/naive-reno.js";
import { LINUX_RENO } from "./laws/linux/reno.js";
import { SCALABLE } from "./laws/linux/scalable.js";
import { LINUX_VEGAS } from "./laws/linux/vegas.js";
import { VENO } from "./laws/linux/veno.js";
import { WESTWOOD } from "./laws/linux/westwood.js";
import { YEAH } from "./laws/linux/yeah.js";
import { RENO } from "./laws/reno.js";
import { TFRC } from "./laws/tfrc.js";
import { VEGAS } from "./laws/vegas.js";
import { WHOLE_PACKETS } from "./laws/whole-packets.js";
import { XCP } from "./laws/xcp.js";
import { LossCycles } from "./loss-cycles.js";

/** Of several that a sender's settings choose, the last wins. Linux's are in the order in which ns-2 lists them. */
export const LAWS: readonly Law[] = [
  RENO,
  WHOLE_PACKETS,
  BINOMIAL,
  HIGH_SPEED,
  DCTCP,
  VEGAS,
  XCP,
  TFRC,
  LINUX_RENO,
  NAIVE_RENO,
  LINUX_HIGH_SPEED,
  BIC,
  HTCP,
  SCALABLE,
  CUBIC,
  WESTWOOD,
  LINUX_VEGAS,
  HYBLA,
  ILLINOIS,
  YEAH,
  VENO,
  COMPOUND,
  LOW_PRIORITY,
];

interface Choice {
  readonly law: Law;
  /** With the law's defaults filled in. */
  readonly settings: TcpSettings;
  /** By the ACKs for each packet. */
  readonly cycles: Map<number, LossCycles>;
}

const choices = new WeakMap<TcpSettings, Choice>();

export function lawOf(settings: TcpSettings): Law {
  const { congestionControl, usesKernelAlgorithm = false } = settings;
  const named = LAWS.filter(({ name }) => name === congestionControl);
  const chosen = usesKernelAlgorithm ? undefined : LAWS.findLast((law) => law.isChosen?.(settings));
  const law = chosen ?? named.at(usesKernelAlgorithm ? -1 : 0);
  if (law) return law;
  const known = [...new Set(LAWS.map(({ name }) => name))].join(", ");
  throw new SimulationError(`the congestion control "${congestionControl}" is not modelled; use ${known}`);
}

function choiceOf(given: TcpSettings): Choice {
  let choice = choices.get(given);
  if (!choice) {
    const law = lawOf(given);
    const defaults = Object.entries(law.variables ?? {}).map(([name, { initial }]) => [name, Number(initial ?? 0)]);
    const parameters = { ...Object.fromEntries(defaults), ...law.kernelParameters, ...given.parameters };
    choices.set(given, (choice = { law, settings: { ...given, parameters }, cycles: new Map() }));
  }
  return choice;
}

export function createCongestionControl(settings: TcpSettings): CongestionControl {
  const choice = choiceOf(settings);
  return choice.law.create(choice.settings);
}

/** The control for a sender that a script has edited. It keeps its state if its law is the same. */
export function editedControl(control: CongestionControl, before: TcpSettings, after: TcpSettings): CongestionControl {
  if (before === after) return control;
  const { law, settings } = choiceOf(after);
  if (law !== choiceOf(before).law || !control.onSettings) return law.create(settings);
  control.onSettings(settings);
  return control;
}

/** Each pool needs its own, as a law may keep state for it. */
export function poolLawOf(sender: TcpSettings, sink: TcpSinkSettings | undefined): PoolLaw {
  const acksPerPacket = sink && sink.ackDelaySeconds > 0 ? 0.5 : 1;
  const { law, settings, cycles } = choiceOf(sender);
  const control = law.create(settings);
  // The pool applies the window's limit itself.
  const createUnlimited = (): CongestionControl => law.create({ ...settings, windowLimitPackets: Infinity });
  const table = cycles.get(acksPerPacket) ?? new LossCycles(createUnlimited, acksPerPacket);
  cycles.set(acksPerPacket, table);
  return (view, coefficients) => {
    const found = control.inPool?.(view, acksPerPacket) ?? table.coefficientsAt(view);
    coefficients.growthPackets = found.growthPackets;
    coefficients.lossCutShare = found.lossCutShare;
    coefficients.markCutShare = found.markCutShare;
    coefficients.relativeVariance = found.relativeVariance;
  };
}
