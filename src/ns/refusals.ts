import { unsupported } from "./context.js";
import { type Method, type NsClass, nsClass } from "./tables/ns-class.js";
import type { NsObject } from "./tables/ns-object.js";

/** A part of ns-2 that is not modelled. Names are parted by white space. */
interface Refusal {
  readonly feature: string;
  readonly classes?: string;
  /** By class. */
  readonly methods?: Readonly<Record<string, string>>;
}

export const REFUSALS: readonly Refusal[] = [
  {
    feature: "wireless simulation",
    classes: `Topography God GridKeeper Channel/WirelessChannel Phy/WirelessPhy Phy/WirelessPhyExt
      Phy/WirelessPhy/802_15_4 Mac/802_11 Mac/802_11Ext Mac/802_15_4 Mac/SMAC Mac/Tdma Mac/Simple Antenna/OmniAntenna
      Propagation/TwoRayGround Propagation/FreeSpace Propagation/Shadowing Propagation/Nakagami Node/MobileNode
      EnergyModel CMUPriQueue CMUTrace ARPTable Agent/AODV Agent/AOMDV Agent/DSDV Agent/DSRAgent Agent/TORA Agent/PBC
      Antenna Propagation Agent/DumbAgent Agent/MIPBS Agent/MIPMH`,
    methods: { Simulator: "create-wireless-node", Node: "setdest random-motion base-station radius" },
  },
  {
    feature: "satellite simulation",
    classes:
      "Node/SatNode SatRouteObject HandoffManager HandoffManager/Term HandoffManager/Sat Channel/Sat Mac/Sat Mac/Sat/UnslottedAloha Phy/Sat LL/Sat",
    methods: {
      Simulator: "satnode satnode-polar satnode-geo satnode-geo-repeater satnode-terminal add-isl trace-all-satlinks",
    },
  },
  {
    feature: "network emulation",
    classes: "Scheduler/RealTime Agent/Tap Network/Pcap/Live Network/Pcap/File Network/IP",
  },
  {
    feature: "MPLS",
    classes: "Agent/LDP Classifier/Addr/MPLS",
    methods: {
      Simulator:
        "mpls-node LDP-peer ldp-request-color ldp-mapping-color ldp-withdraw-color ldp-release-color ldp-notification-color",
    },
  },
  {
    feature: "SCTP",
    classes: "Agent/SCTP Agent/SCTP/CMT Application/SctpApp1",
    methods: { Simulator: "multihome-add-interface multihome-attach-agent multihome-connect" },
  },
  {
    feature: "a rarer TCP variant",
    classes: `Agent/TCP/SackRH Agent/TCP/Asym Agent/TCP/Reno/Asym Agent/TCP/Newreno/Asym Agent/TCP/FS
      Agent/TCP/Reno/FS Agent/TCP/Newreno/FS Agent/TCP/Int Agent/TCP/Session Agent/TCP/Reno/RBP Agent/TCP/Vegas/RBP
      Agent/TCP/BayFullTcp Agent/TCP/SimpleTcp Agent/TCPSink/Asym Agent/AbsTCP`,
  },
  { feature: "integrated services", classes: "Agent/SA Agent/CBR/UDP/SA" },
  { feature: "RTP sessions and RAP", classes: "Agent/RTCP Session/RTP Agent/CBR/RTP Agent/RAP" },
  {
    feature: "reliable and layered multicast",
    classes:
      "Agent/SRM Agent/SRM/Adaptive Agent/SRM/Deterministic Agent/SRM/Probabilistic Agent/PGM/Sender Agent/PGM/Receiver Agent/LMS/Sender Agent/LMS/Receiver PLM SRMErrorModel",
  },
  {
    feature: "web and cache traffic",
    classes: `Http/Client Http/Server Http/Cache PagePool/Math PagePool/CompMath PagePool/EmpWebTraf
      Tmix Node/DelayBox`,
    methods: { Simulator: "DelayBox Tmix_DelayBox" },
  },
  {
    feature: "a rarer traffic source",
    classes: "Application/Traffic/RealAudio Application/Traffic/CBR_PP Application/Worm",
  },
  {
    feature: "a rarer queue",
    classes: "Queue/GK Queue/JoBS Queue/SRR Queue/RED/PD Queue/RED/Pushback Queue/SimpleIntServ",
    methods: { Simulator: "duplex-intserv-link pushback-duplex-link pushback-simplex-link" },
  },
  {
    feature: "rewiring the parts of nodes and links",
    classes:
      "Connector Classifier/Addr Classifier/Replicator Classifier/MultiPath Filter Filter/Field TTLChecker Trace/Hop Trace/Generic",
    methods: {
      Node: "insert-entry install-entry install-demux demux register-module",
      Link: "add-to-head",
      Simulator: "gen-map",
    },
  },
  {
    feature: "another kind of simulator",
    classes: "SessionSim OldSim MultiSim Asim",
    methods: { Simulator: "abstract-tcp asim-run" },
  },
  {
    feature: "source and Nix-vector routing",
    classes: "Agent/SRAgent",
    methods: { Simulator: "src_rting set-nix-routing" },
  },
  { feature: "the tagged trace format", methods: { Simulator: "use-taggedtrace" } },
];

export function namesIn(words: string | undefined): string[] {
  return words?.trim().split(/\s+/) ?? [];
}

/**
 * Tables that refuse, by name, whatever of the above is not among the real ones. A refused class still takes class
 * defaults, as scripts often set those of classes that they never use.
 */
export function refusingTables(real: readonly NsClass[]): NsClass[] {
  const realNames = new Set(real.map((table) => table.name));
  return REFUSALS.flatMap(({ feature, classes, methods = {} }) => {
    const refuse = (name: string) => (): never => {
      throw unsupported(`${feature} (${name})`, name);
    };
    const missing = namesIn(classes).filter((name) => !realNames.has(name));
    const additions = Object.entries(methods).map(([name, words]) => {
      const isReal = (method: string): boolean => real.some((table) => table.name === name && table.methods?.[method]);
      const entries = namesIn(words).filter((method) => !isReal(method));
      return nsClass({ name, methods: Object.fromEntries<Method<NsObject>>(entries.map((key) => [key, refuse(key)])) });
    });
    return [...missing.map((name) => nsClass({ name, create: refuse(name) })), ...additions];
  });
}
