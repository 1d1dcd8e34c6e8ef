import { type NsClass, nsClass } from "./tables/ns-class.js";
import type { Default } from "./tables/variables.js";

const DEBUG = { debug_: false };

/** Class variables of ns-2's inner workings, and of wireless nodes. Scripts may read and set them, to no effect. */
const IDLE_DEFAULTS: Readonly<Record<string, Readonly<Record<string, Default>>>> = {
  Simulator: {
    AgentTrace_: "ON",
    RouterTrace_: "OFF",
    MacTrace_: "OFF",
    PhyTrace_: "OFF",
    MovementTrace_: "OFF",
    EotTrace_: "OFF",
    TaggedTrace_: "OFF",
    WirelessNewTrace_: 0,
    McastAddr_: "0x40000000",
    IMEPFlag_: "",
    addressType_: "",
    routingAgent_: "",
    rtAgentFunction_: "",
    mobile_ip_: 0,
    propInstCreated_: 0,
    useasim_: 1,
    nsv1flag: 0,
    "nix-routing": 0,
  },
  "Scheduler/Calendar": { min_bin_width_: "1e-18", adjust_new_width_interval_: 10 },
  Node: { module_list_: "Base", DIFFUSION_APP_PORT: 254 },
  Classifier: { shift_: 0, offset_: 0, mask_: "0xffffffff", ...DEBUG },
  "SnoopQueue/In": DEBUG,
  "SnoopQueue/Out": DEBUG,
  "SnoopQueue/Drop": DEBUG,
  "SnoopQueue/EDrop": DEBUG,
  "Agent/rtProto/DV": { mid_: 0 },
  rtModel: { rtq_: "" },
  AddrParams: { ALL_BITS_SET: "0x7fffffff" },
  "ErrorModel/MultiState": { texpired_: 0, sttype_: "pkt", curperiod_: "0.0" },
  "ErrorModel/Trace": { loss_: 0, good_: 123456789 },
  LL: { avoidReordering_: false, ...DEBUG },
  Mac: DEBUG,
  Phy: DEBUG,
};

export const IDLE_DEFAULT_CLASSES: readonly NsClass[] = Object.entries(IDLE_DEFAULTS).map(([name, defaults]) =>
  nsClass({ name, defaults }),
);
