// The active queues other than RED: PI, REM and the adaptive virtual queue.
import type { MarkOnlySettings, PiSettings, RemSettings, VirtualQueueSettings } from "../../network/queue.js";
import { nsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";
import { bool, int, real, traced } from "../tables/variables.js";
import { bufferOf, positive, type QueueObject } from "./queue.js";
import { disciplineVariables, TRACE_METHODS, TracedQueue } from "./traced-queue.js";

const PROBABILITY_AND_LENGTH = ["prob_", "curq_"];
const LENGTH = ["curq_"];

function piOf(settings: Settings): PiSettings {
  return {
    kind: "pi",
    ...bufferOf(settings),
    targetPackets: settings.number("qref_"),
    presentGain: settings.number("a_"),
    previousGain: settings.number("b_"),
    samplesPerSecond: positive(settings, "w_"),
    scalesByPacketSize: settings.flag("bytes_"),
    marks: settings.flag("setbit_"),
  };
}

function markingOf({ settings, context }: QueueObject): MarkOnlySettings {
  const marks = settings.flag("markpkts_");
  const senders = marks ? context.network.agents.filter(({ kind }) => kind === "tcp" || kind === "udp") : [];
  const capableCount = senders.filter((agent) => agent.kind === "tcp" && agent.settings.usesEcn).length;
  if (capableCount > 0 && capableCount < senders.length) {
    context.warn(
      "with markpkts_, fluid that is not ECN-capable is dropped where ns-2 lets it pass; --packet all is exact",
    );
  }
  return { marks, meetsEcn: capableCount > 0 };
}

class PiQueue extends TracedQueue {
  protected get traceable(): readonly string[] {
    return PROBABILITY_AND_LENGTH;
  }

  translate(): PiSettings {
    return this.settings.derive(piOf);
  }
}

class RemQueue extends TracedQueue {
  protected get traceable(): readonly string[] {
    return PROBABILITY_AND_LENGTH;
  }

  translate(): RemSettings {
    const { settings } = this;
    return {
      kind: "rem",
      ...bufferOf(settings, "qib_"),
      ...markingOf(this),
      targetPackets: settings.number("pbo_"),
      priceGain: settings.number("gamma_"),
      base: positive(settings, "phi_"),
      arrivalWeight: settings.number("inw_"),
      intervalSeconds: positive(settings, "pupdtime_"),
    };
  }
}

class VirtualQueue extends TracedQueue {
  protected get traceable(): readonly string[] {
    return LENGTH;
  }

  translate(): VirtualQueueSettings {
    const { settings } = this;
    return {
      kind: "virtual-queue",
      ...bufferOf(settings),
      ...markingOf(this),
      initialCapacityShare: settings.number("ecnlim_"),
      bufferShare: settings.number("buflim_"),
      targetUtilisation: settings.number("gamma_"),
      dropsFront: settings.flag("drop_front_"),
      marksFront: settings.flag("markfront_"),
    };
  }
}

export const CONTROLLER_CLASSES = [
  nsClass<PiQueue>({
    name: "Queue/PI",
    superclass: "Queue",
    create: (birth) => new PiQueue(birth),
    variables: {
      a_: real("0.00001822"),
      b_: real("0.00001816"),
      w_: real(170),
      qref_: real(50),
      mean_pktsize_: int(500),
      bytes_: bool(false),
      queue_in_bytes_: bool(false),
      setbit_: bool(false),
      ...disciplineVariables({ prob_: traced(0), curq_: int(0) }),
    },
    methods: TRACE_METHODS,
  }),
  nsClass<RemQueue>({
    name: "Queue/REM",
    superclass: "Queue",
    create: (birth) => new RemQueue(birth),
    variables: {
      gamma_: real(0.001),
      phi_: real(1.001),
      inw_: real(1),
      pbo_: real("20.0"),
      pupdtime_: real(0.002),
      mean_pktsize_: int(1000),
      qib_: bool(false),
      markpkts_: bool(false),
      ...disciplineVariables({ prob_: traced("0.0"), curq_: int("0.0"), pmark_: real("0.0") }),
    },
    methods: TRACE_METHODS,
  }),
  nsClass<VirtualQueue>({
    name: "Queue/Vq",
    superclass: "Queue",
    create: (birth) => new VirtualQueue(birth),
    variables: {
      ecnlim_: real(0.8),
      buflim_: real("1.0"),
      gamma_: real(0.98),
      mean_pktsize_: int(1000),
      queue_in_bytes_: bool(true),
      markpkts_: bool(false),
      markfront_: bool(0),
      drop_front_: bool(0),
      ...disciplineVariables({ curq_: int(0) }),
    },
    methods: TRACE_METHODS,
  }),
];
