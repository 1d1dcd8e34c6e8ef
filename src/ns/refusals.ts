/** A part of ns-2 that is not modelled. Names are parted by white space, and a class stands for all below it. */
interface Refusal {
  readonly feature: string;
  readonly classes?: string;
  readonly commands?: string;
  /** By class. */
  readonly methods?: Readonly<Record<string, string>>;
}

export const REFUSALS: readonly Refusal[] = [
  {
    feature: "wireless simulation",
    classes: `Topography God GridKeeper Channel/WirelessChannel Phy/WirelessPhy Phy/WirelessPhyExt Mac/802_11
      Mac/802_11Ext Mac/802_15_4 Mac/SMAC Mac/Tdma Mac/Simple Antenna Propagation Node/MobileNode Node/Broadcast
      Node/MIPBS Node/MIPMH EnergyModel CMUPriQueue CMUTrace ARPTable VARPTable Agent/AODV Agent/AOMDV Agent/DSDV
      Agent/DSRAgent Agent/DSRProto Agent/TORA Agent/IMEP Agent/MDART Agent/PUMA Agent/GAF Agent/PBC Agent/DumbAgent
      Agent/MIPBS Agent/MIPMH Agent/Encapsulator Agent/Decapsulator MIPEncapsulator GAFPartner MobiCache RouteCache
      CacheTimer SRNode SRNodeNew SRForwarder Agent/Diffusion Agent/DiffusionApp Agent/DiffusionRouting Agent/Diff_Sink
      Agent/Flooding Agent/OmniMcast Application/DiffApp Snoop LL/LLSnoop FECModel`,
    commands: "create-god dsdv-create-mobile-node dsr-create-mobile-node",
    methods: { Simulator: "create-wireless-node", Node: "setdest random-motion base-station radius" },
  },
  {
    feature: "satellite simulation",
    classes: `Node/SatNode SatRouteObject SatGeometry Position HandoffManager Channel/Sat Mac/Sat Phy/Sat Phy/Repeater
      LL/Sat Trace/Sat Agent/SatRoute`,
    methods: {
      Simulator: "satnode satnode-polar satnode-geo satnode-geo-repeater satnode-terminal add-isl trace-all-satlinks",
    },
  },
  {
    feature: "network emulation",
    classes: `Scheduler/RealTime Agent/Tap Network/Pcap Network/IP`,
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
    classes: `Agent/SCTP Application/SctpApp1`,
    methods: { Simulator: "multihome-add-interface multihome-attach-agent multihome-connect" },
  },
  {
    feature: "a rarer TCP variant",
    classes: `Agent/TCP/SackRH Agent/TCP/Asym Agent/TCP/Reno/Asym Agent/TCP/Newreno/Asym Agent/TCP/FS Agent/TCP/Reno/FS
      Agent/TCP/Newreno/FS Agent/TCP/Int Agent/TCP/Session Agent/TCP/Reno/RBP Agent/TCP/Vegas/RBP Agent/TCP/BayFullTcp
      Agent/BayTcpApp Agent/TCP/SimpleTcp Agent/TCPSink/Asym Agent/AckReconsClass
      AckReconsClass AckReconsControllerClass Agent/QSAgent`,
  },
  { feature: "integrated services", classes: `Agent/SA Agent/CBR/UDP/SA ADC Est MeasureMod IntServLink SALink` },
  {
    feature: "RTP sessions and RAP",
    classes: `Agent/RTCP Session RTPSource RTCPTimer Agent/CBR/RTP Agent/RAP Application/MediaApp Agent/IVS
      Agent/ConsRcvr Agent/VatRcvr`,
  },
  {
    feature: "reliable and layered multicast",
    classes: `Agent/SRM SRM SRMinfo SRMErrorModel Agent/PGM PGMErrorModel Agent/LMS LMSErrorModel PLM PLMLayer
      PLMLossTrace PLMTopology Agent/LossMonitor/PLM MMG Layer LossTrace Topology`,
    commands: "calc_cum",
  },
  {
    feature: "web and cache traffic",
    classes: `Http HTTP HTTPCache Agent/HttpInval Application/TcpApp/HttpInval PagePool/Math PagePool/CompMath
      PagePool/Client PagePool/Media PagePool/Trace PagePool/ProxyTrace PagePool/EmpWebTraf PagePool/EmpFtpTraf
      PagePool/WebTraf/Log Tmix Application/Tmix Node/DelayBox Node/Tmix_DelayBox RandomVariable/PackMimeHTTPXmit`,
    methods: { Simulator: "DelayBox Tmix_DelayBox" },
  },
  {
    feature: "a rarer traffic source",
    classes: `Application/Traffic/RealAudio Traffic/RealAudio Traffic/Trace Application/Traffic/CBR_PP
      Application/Traffic/PackMimeOpenLoop RandomVariable/PackMimeOLPacketIA RandomVariable/PackMimeOLPacketSize
      Application/Worm Agent/TP TPM`,
  },
  {
    feature: "a rarer queue",
    classes: `Queue/GK Queue/JoBS Queue/SRR Queue/RED/PD Queue/RED/Pushback Queue/SimpleIntServ
      Queue/RED/Semantic Queue/RED/RIO/Semantic Queue/Marker Queue/Demarker Agent/Pushback
      SnoopQueue/Tagger QueueMonitor/ED/Flow/RedPD QueueMonitor/ED/Flow/TSW`,
    methods: { Simulator: "duplex-intserv-link pushback-duplex-link pushback-simplex-link" },
  },
  {
    feature: "rewiring the parts of nodes and links",
    classes: `Connector Classifier/Addr Classifier/Replicator Classifier/MultiPath Filter TTLChecker
      Trace/Hop Trace/Generic BiConnector Classifier/Port Classifier/Multicast Classifier/Hier
      Classifier/Virtual Classifier/Mac Classifier/DelayBox Classifier/Tmix_DelayBox Classifier/Lms Classifier/Pgm
      Classifier/Nix Classifier/QS Classifier/SR Classifier/Hash/Dest/Bcast Classifier/Hash/Fid/FQ Trace/EDrop
      Trace/MEDrop Trace/Collision TraceIp BaseTrace RtModule HierNode DynamicLink HackLossyLink
      NetworkInterface LanIface Vlink Channel/NoDup PacketQueue QueueMonitor/Compat PktCounter
      PktInTranMonitor`,
    methods: {
      Node: "insert-entry install-entry install-demux demux register-module",
      Link: "add-to-head",
      Classifier: "defaulttarget",
      Simulator: "gen-map add-lannode",
    },
  },
  {
    feature: "another kind of simulator",
    classes: `SessionSim SessionNode SessionHelper DelayModel Trace/SessEnque Trace/SessDeque OldSim MultiSim Asim
      Agent/AbsTCP Agent/AbsTCPSink FSM DropTargetAgent AbsLanNode AbsLanIface`,
    commands: "ns ns_duplex ns_simplex ns_connect ns_create_connection ns_create_cbr ns_create_class",
    methods: { Simulator: "abstract-tcp asim-run" },
  },
  {
    feature: "source and Nix-vector routing",
    classes: "Agent/SRAgent",
    methods: { Simulator: "src_rting set-nix-routing" },
  },
  {
    feature: "an inner class of ns-2",
    classes: `Address AllocAddr AllocAddrBits PacketHeader PacketHeaderManager Process Import InitObject ConnTimer
      Application/PackMimeHTTP Agent/rtProto/Algorithmic Agent/rtProto/Dummy RouteLogic/Algorithmic rtPeer rtQueue
      mrtObject McastProtocol McastMonitor CtrMcast CtrRPComp Agent/CtrMcast Agent/Mcast Timer/Iface
      ErrorModel/Trace/Mroute`,
  },
  { feature: "the tagged trace format", methods: { Simulator: "use-taggedtrace" } },
];

export function namesIn(words: string | undefined): string[] {
  return words?.trim().split(/\s+/) ?? [];
}
