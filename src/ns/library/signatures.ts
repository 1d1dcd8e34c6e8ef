/**
 * The methods that ns-2 writes in Tcl, with their parameters, by class; under `proc`, its global procedures.
 * A peer test holds this to real ns.
 */
export const SIGNATURES = `
Agent: attach-app s_type, attach-source s_type, attach-tbf tbf, attach-trace file, connect d, dst-port, nodeid, port,
  traffic-source agent
Agent/UDP: done, process_data from data
Agent/LossMonitor: log-loss, show-delay seqno delay
Agent/Message: recv msg
Agent/RTP: done
Agent/TCP: done
Agent/TCP/FullTcp: done_data
Agent/CBR: advance args, advanceby args, done, start, stop
Agent/CBR/UDP: advance args, advanceby args, attach-traffic tg, done, start, stop
Agent/rtProto: compute-routes, intf-changed, send-updates args
Agent/rtProto/Direct: compute-routes
Agent/rtProto/DV: add-peer nbr agentAddr agentPort, compute-routes, intf-changed, recv-update peerAddr id,
  send-periodic-update, send-to-peer nbr, send-updates changes
Agent/rtProto/LS: add-peer nbr agentAddr agentPort, compute-routes, get-delay-estimates, get-links-status,
  get-node-id, get-peers, install-routes, intf-changed, route-changed, send-periodic-update, send-updates changes
Application/FTP: produce pktcnt, producemore pktcnt, send nbytes, start, stop
Classifier: adjacents, dump, in-slot? slot, install slot val, installNext val, no-slot slot
Classifier/Hash: dump args
ErrorModel/Trace: open filename, read
ErrorModel/MultiState: corrupt, time-transition, transition
Mac: classify-macs peerinfo
PagePool: gen-page pageid thismod
PagePool/WebTraf: add2asim srcid dstid lambda mu, alloc-tcp, alloc-tcp-sink, done-req id pid clnt svr ctcp csnk size
  timer, done-resp id pid clnt svr stcp ssnk size sent sent_th {startTime 0} {fid 0}, get-conn-timer tcp snk clnt svr,
  launch-req id pid clnt svr ctcp csnk size, launch-resp id pid svr clnt stcp ssnk size, send-message tcp num_packet
Queue: attach-nam-traces src dst file, attach-traces src dst file {op {}}
Queue/RED: attach-traces src dst file {op {}}
Queue/XCP: create-vqueues, link del, queue-limit limit, reset
QueueMonitor: reset
QueueMonitor/ED: reset
RandomVariable: test count
RandomVariable/TraceDriven: value
rtModel: configure, down, notify, set-elements args, set-event interval op, set-event-exact fireTime op,
  set-first-event, set-parms args, trace ns f {op {}}, up
rtModel/Manual: notify, set-first-event, set-parms op at
rtModel/Trace: down, get-next-event, set-first-event, set-parms traceFile, set-trace-events, up
rtModel/Deterministic: down, up
rtModel/Exponential: down, set-first-event, up
Source/FTP: attach o, produce pktcnt, producemore pktcnt, start, stop
Source/Telnet: attach o
Trace: attach fp, format args
BST: dbg arg, drop replicator src dst iface, find-oif dst group, handle-cache-miss srcID group iface, handle-wrong-iif
  srcID group iface, is-group-bidir? group, join-group group {src x}, leave-group group {src x}, link2lan? neighbor
  iface, match-oif group link, next-hop-router node group, recv-graft from to group iface, recv-prune from src group
  iface, send-ctrl which dst group, start
CBQClass: automaxidle linkbw maxpkt, install-queue q, setparams parent okborrow allot maxidle prio level xdelay
CtrMcastComp: add-new-group group, add-new-member group node, compute-branch src group nodeh, compute-mroutes,
  compute-tree src group, get_bsr node, get_rp node group, groups?, id, init-groups, members? group, new-source? group
  node, notify, prune-branch src group nodeh, remove-member group node, reset-mroutes, set_c_bsr args, set_c_rp args,
  sources? group, switch-treetype group, trace f nop {op {}}, treetype group tree, treetype? group
DM: drop replicator src dst iface, handle-cache-miss srcID group iface, handle-cache-miss-dvmrp srcID group iface,
  handle-cache-miss-pimdm srcID group iface, handle-wrong-iif srcID group iface, join-group group, leave-group group,
  recv-graft from src group iface, recv-prune from src group iface, send-ctrl which src group {to {}}, timeoutPrune
  oif src grp
ErrorModule: bind args, default errmodel, drop-target args, errormodels, insert errmodel, target args
FQLink: new-flow src dst fid, up?
LanNode: add-hroute args, add-route args, addNode nodes bw delay {llType {}} {ifqType {}} {macType {}} {phyType {}}
  {mactrace {}} {ifqLen {}}, address val, assign-mac ip, attach agent, bw val, chanType val, cost c, cost?, delay val,
  designate-ump-router group dst, dump-namconfig, getArbiter, id, ifqLen val, ifqType val, init-outLink, is-lan?,
  llType val, macType val, mactrace val, node-addr {addr {}}, phyType val, reset, rpf-nbr src, rtObject?, sp-add-route
  args, start-mcast
Link: add-pktmon pktmon, add-to-head connector, all-connectors op, bw, change-color color, color color, cost c, cost?,
  down, dst, dump-nam-queueconfig, get-attribute name, get-color, head, id, if-label?, install-error em, label label,
  label-at str, label-color str, link, orient ori, queue, queuePos pos, set-ipaddr ipaddr netmask, setid x, src, up,
  up?
Node: add-iif iflbl link, add-mark name color {shape circle}, add-mfc src group iif oiflist, add-mfc-reg src group iif
  oiflist, add-neighbor p {pushback 0}, add-oif head link, add-pushback-agent, add-route dst target, add-routes id
  ifs, add-target agent port, addmac mac, agent port, alloc-port nullagent, attach agent {port {}}, change-color
  color, change-iface src dst oldiface newiface, check-local group, clear-caches, clearReps src group, color color,
  create-diffusionApp-agent diffFilters, decr-rtgtable-size, del-mfc srcID group oiflist, delete-mark name,
  delete-route args, delete-routes id ifs nullagent, demux, detach agent nullagent, dump-namconfig, dump-routes args,
  enable-mcast args, entry, from-node-iface node, get-all-iifs, get-all-oifs, get-attribute name, get-color, get-dr,
  get-module name, get-pgm, get-pushback-agent, get-shape, getArbiter, getRegreplicator group, getReps src group,
  getReps-raw src group, id, ifaceGetOutLink iface, iif2link ifid, iif2oif ifid, incr-rtgtable-size, init-routing
  rtObject, insert-entry module clsfr {hook {}}, install-demux demux {port {}}, install-entry module clsfr {hook {}},
  intf-changed, is-lan?, is-neighbor node, join-group agent group {src {}}, label str, label-at str, label-color str,
  leave-group agent group {src {}}, link2iif link, link2oif link, list-modules, lookup-iface src dst,
  mk-default-classifier, neighbors, new-group src group iface code, node-addr, node-type, notify-mcast changes,
  oif2link oif, port-notify module, qs-agent, register-module mod, reset, route-notify module, rpf-nbr src, rtObject?,
  set-pgm agent, set-switch agent, shape shape, start-mcast, stop-mcast, tn, unreg-port-notify module,
  unreg-route-notify module, unregister-module mod
PackMimeHTTP: alloc-client-app, alloc-server-app, alloc-tcp tcptype, done tcp, now, setup-tcp tcp fid
RNG: exponential {mu 1.0}, integer k, uniform a b
RouteLogic: append-addr level addrstr, configure, dump nn, lookup nodeid destid, notify, register proto args
rtObject: add-proto proto node, compute-routes, dump-routes chan, flag-multicast changes, intf-changed, lookup dest,
  metric? dest, nextHop? dest, rtProto? proto, rtpref? dest
SimpleLink: attach-monitors insnoop outsnoop dropsnoop qmon, attach-taggers insnoop qmon, bw, delay, dump-namconfig,
  dynamic, enable-mcast src dst, enable-src-rt src dst head, errormodule args, init-monitor ns qtrace sampleInterval,
  insert-delayer args, insert-linkloss args, linkfail-drop-trace args, nam-trace ns f, qsize, queue-sample-timeout,
  sample-queue-size, start-tracing, trace ns f {op {}}, trace-callback ns cmd, trace-dynamics ns f {op {}},
  transit-drop-trace args, ttl-drop-trace args
Simulator: DelayBox args, FECProc val, IncomingErrProc val, LDP-peer src dst, LMS val, MPLS val, OutgoingErrProc val,
  PGM val, PLMbuild_source_set plmName rates addrs baseClass node when, PLMcbr_flow_PP node fid addr bw,
  PLMcreate-agent node type pktClass, QS val, Tmix_DelayBox args, abstract-tcp, add-agent-trace agent name {f {}},
  add-first-links node_ linktype linkargs chan, add-isl ltype node1 node2 bw qtype qlim, addressType val, adhocRouting
  val, after ival args, agentTrace val, all-links-list, all-nodes-list, antType val, asim-dump file, asim-getAggrTput
  srcnode dstnode, asim-getFlowDrop agent, asim-getFlowTput agent, asim-getLinkDelay link, asim-getLinkDrop link,
  asim-getLinkTput link, asim-run, at args, at-now args, attach-agent node agent, attach-diffapp node diffapp,
  attach-fmon lnk fm {edrop 0}, attach-tagger lnk fm, attach-tbf-agent node agent tbf, bandwidth n1 n2 bandwidth {type
  simplex}, bw_parse spec, cancel args, channel val, channelType val, check-node-num, check-smac,
  chk-hier-field-lengths, clear-mcast, clearMemTrace, color id name, compute-algo-routes, compute-flat-routes,
  compute-hier-routes, compute-routes, connect src dst, cost n1 n2 c, create-aodv-agent node, create-aomdv-agent node,
  create-connection s_type source d_type dest pktClass, create-connection-list s_type source d_type dest pktClass,
  create-connection-listen s_type source d_type dest pktClass, create-core-diffusion-rtg-agent node,
  create-diffusion-probability-agent node, create-diffusion-rate-agent node, create-dsdv-agent node, create-dumb-agent
  node, create-eventtrace type owner, create-flooding-agent node, create-highspeed-connection s_type source d_type
  dest pktClass, create-manual-rtg-agent node, create-mdart-agent node, create-node-instance args,
  create-omnimcast-agent node, create-puma-agent node, create-satnode, create-tcp-connection s_type source d_type dest
  pktClass, create-tora-agent node, create-trace type file src dst {op {}}, create-wireless-node args,
  create_packetformat, delay n1 n2 delay {type simplex}, delay_parse spec, delete-agent-trace agent, detach-agent node
  agent, detach-lossmodel lossobj from to, diffusionFilter val, downlinkBW val, drop-trace n1 n2 trace,
  dump-approx-sim-data, dump-namaddress, dump-namagents, dump-namcolors, dump-namlans, dump-namlinks, dump-namnodes,
  dump-namqueues, dump-namversion v, dump-namwireless, dump-routelogic-distance, dump-routelogic-nh, dumper obj,
  dumpq, duplex-intserv-link n1 n2 bw pd sched signal adc args, duplex-link n1 n2 bw delay type args, duplex-link-op
  n1 n2 op args, energy-color-change level1 level2, energyModel val, eotTrace val, eventtrace-all {file {}},
  expand-address, expand-port-field-bits nbits, flush-trace, gen-map, get-AllocAddrBits prog, get-color id, get-link
  addr daddr, get-link-head n1 n2, get-nam-config, get-nam-traceall, get-node-by-addr address, get-node-by-id id,
  get-node-id-by-addr address, get-nodetype, get-ns-traceall, get-number-of-nodes, get-queue addr daddr,
  get-routelogic, halt, hier-node haddr, hier-topo rl, idlePower val, ifqLen val, ifqType val, imep-support, init-nam,
  initialEnergy val, initial_node_pos nodep size, insert-delayer src dst delayer, is-started, ldp-mapping-color color,
  ldp-notification-color color, ldp-release-color color, ldp-request-color color, ldp-withdraw-color color, link n1
  n2, link-lossmodel lossobj from to, llType val, log-simstart, lossmodel lossobj from to, macTrace val, macType val,
  make-abslan nodelist bw delay {qlen 50}, make-lan args, makeflowmon cltype {clslots 29}, maketbtagger cltype
  {clslots 29}, maketswtagger cltype {clslots 29}, maybeEnableTraceAll obj args, mobileIP val, monitor-agent-trace
  agent, monitor-queue n1 n2 qtrace {sampleInterval 0.1}, movementTrace val, mpls-node args, mrtproto mproto {nodelist
  {}}, mrtproto-iifs mproto node iiflist, multicast args, multicast?, multihome-add-interface core if,
  multihome-attach-agent core agent, multihome-connect src dst, nam-end-wireless stoptime, namtrace-all file,
  namtrace-all-wireless file optx opty, namtrace-config f, namtrace-queue n1 n2 {file {}}, namtrace-some file, newLan
  nodelist bw delay args, newsatnode, node args, node-config args, now, nullagent, phyTrace val, phyType val,
  prepare-to-stop, propInstance val, propType val, pushback-duplex-link n1 n2 bw delay, pushback-simplex-link n1 n2 bw
  delay, put-in-list agent, puts-nam-config str, puts-nam-traceall str, puts-ns-traceall str, queue-limit n1 n2 limit,
  re-rewind-nam, register-nam-linkconfig link, remove-nam-linkconfig i1 i2, rewind-nam, routerTrace val,
  rtAgentFunction val, rtmodel dist parms args, rtmodel-at at op args, rtmodel-configure, rtmodel-delete model,
  rtproto proto args, rtt src dst, run, run-mcast, rxPower val, satNodeType val, sat_link_destroy src dst, sat_link_up
  src dst cost handle queue_handle, satnode args, satnode-geo lon linkargs chan, satnode-geo-repeater lon chan,
  satnode-polar alt inc lon alpha plane linkargs chan, satnode-terminal lat lon, set-address node, set-address-format
  opt args, set-animation-rate rate, set-dsr-nodetype, set-hieraddress hlevel args, set-nix-routing, simplex-connect
  src dst, simplex-link n1 n2 bw delay qtype args, simplex-link-op n1 n2 op args, sleepPower val, sleepTime val,
  snapshot, src_rting args, src_rting?, stopTime val, terminate-all-agents, terminate-nam, topoInstance val, toraDebug
  val, trace-all file, trace-all-satlinks f, trace-annotate str, trace-queue n1 n2 {file {}}, transitionPower val,
  transitionTime val, txPower val, use-newtrace, use-scheduler type, use-taggedtrace {tag ON}, wiredRouting val
Timer: cancel, destroy, expire, resched delay, sched delay
proc: new className args, delete o, uniform args, integer args, exponential args, bw_parse bspec, time_parse spec,
  delay_parse spec, trace_annotate str, flash_annotate start duration msg, warn msg, assert args, debug args, mvar
  args, ptype2val str, pval2type val, add-packet-header args, add-all-packet-headers, remove-packet-header args,
  remove-all-packet-headers`;
