import { type LinkCounters, zeroLinkCounters } from "../../network/link-control.js";
import { EARLY_DROP, type PacketEvent, type PacketView } from "../../network/packet-events.js";
import type { Link } from "../../network/topology.js";
import { checkArgs } from "../../tcl/errors.js";
import { formatG } from "../../tcl/values/float-text.js";
import { type Output, unsupported } from "../context.js";
import { type Method, nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { readInt } from "../tables/units.js";
import { counter, inert, int, live, real, unmodelled, type Variable } from "../tables/variables.js";
import { onlyWord } from "../tables/arguments.js";
import { PacketTally } from "./packet-tally.js";
import { Integrator, Samples } from "./statistics.js";

interface Watch {
  readonly link: Link;
  /** The link's totals when the monitor was put on it. */
  readonly before: LinkCounters;
}

/**
 * Reads the engine's counters, which costs nothing. It looks at single packets only when the script wants what
 * counters cannot tell, as in a fluid run that turns the tracers on.
 */
export class QueueMonitor extends NsObject {
  readonly tally = new PacketTally();
  bytesIntegrator: Integrator | undefined;
  packetsIntegrator: Integrator | undefined;
  delays: Samples | undefined;
  /** Gets a line at each change. */
  log: Output | undefined;
  ends = "-s 0 -d 0";
  firstArrivalSeconds = 0;
  lastArrivalSeconds = 0;

  private readonly watches: Watch[] = [];
  private readonly highest = zeroLinkCounters();
  private observedCount = 0;
  private wantsPackets = false;
  private tellsEarlyDrops = false;

  total(name: keyof LinkCounters): number {
    const { engine, clock } = this.context;
    if (this.watches.length === 0) return this.tally.countersAt(clock.nowSeconds)[name];
    const isLevel = name === "waitingPackets" || name === "waitingBytes";
    let sum = 0;
    for (const { link, before } of this.watches)
      sum += engine.links.counters(link)[name] - (isLevel ? 0 : before[name]);
    if (isLevel) return sum;
    // Where packets and fluid meet, a total is an estimate that can give back a little.
    return (this.highest[name] = Math.max(sum, this.highest[name]));
  }

  watch(link: Link): void {
    this.watches.push({ link, before: { ...this.context.engine.links.counters(link) } });
    if (this.wantsPackets) this.observePackets();
  }

  countEarlyDrops(): void {
    this.tellsEarlyDrops = true;
    this.observePackets();
  }

  observePackets(): void {
    this.wantsPackets = true;
    for (const { link } of this.watches.slice(this.observedCount)) {
      this.context.traces.observe(link, {
        observe: (event, timeSeconds, _from, _to, packet) => {
          if (event === "receive" || event === "hop") return;
          this.see(
            event,
            timeSeconds,
            packet,
            this.tellsEarlyDrops && event === "drop" && (packet.flags & EARLY_DROP) !== 0,
          );
        },
      });
    }
    this.observedCount = this.watches.length;
  }

  see(event: PacketEvent, timeSeconds: number, packet: PacketView, isEarlyDrop: boolean): void {
    const { tally } = this;
    const waitSeconds = tally.count(event, timeSeconds, packet);
    if (waitSeconds !== undefined) this.delays?.add(waitSeconds);
    if (event === "enqueue") {
      if (this.lastArrivalSeconds === 0) this.firstArrivalSeconds = timeSeconds;
      this.lastArrivalSeconds = timeSeconds;
    }
    if (isEarlyDrop) {
      tally.earlyDroppedPackets++;
      tally.earlyDroppedBytes += packet.bytes;
    }
    if (!this.log) return;
    const { waitingBytes, waitingPackets } = tally.countersAt(timeSeconds);
    this.log.writeLine(`q -t ${formatG(timeSeconds, 15)} ${this.ends} -l ${waitingBytes} -p ${waitingPackets}`);
  }

  integrate(unit: "bytes" | "packets", integrator: Integrator): void {
    const isBytes = unit === "bytes";
    this[isBytes ? "bytesIntegrator" : "packetsIntegrator"] = integrator;
    integrator.follow({
      now: () => Math.round(this.total(isBytes ? "waitingBytes" : "waitingPackets")),
      integral: () => this.total(isBytes ? "waitingByteSeconds" : "waitingPacketSeconds"),
    });
  }

  arrivalSeconds(which: "first" | "last"): number {
    if (!this.wantsPackets && this.watches.length > 0) {
      this.context.warn("a queue monitor's first_pkt_ and last_pkt_ count from the first time that they are read");
      this.observePackets();
    }
    return which === "first" ? this.firstArrivalSeconds : this.lastArrivalSeconds;
  }
}

const total = (name: keyof LinkCounters): Variable<QueueMonitor> => counter(int(0), (monitor) => monitor.total(name));

function integratorSetter(unit: "bytes" | "packets"): Method<QueueMonitor> {
  return (monitor, args) => {
    monitor.integrate(unit, monitor.context.expect(args[0] ?? "", Integrator, "an integrator"));
  };
}

function refuseHistogram(method: string): Method<QueueMonitor> {
  return () => {
    throw unsupported(`a queue monitor's histogram (${method})`, method);
  };
}

const TOTALS = ["parrivals_", "barrivals_", "pdepartures_", "bdepartures_", "pdrops_", "bdrops_"];

function reset(monitor: QueueMonitor, names: readonly string[]): void {
  for (const name of names) monitor.setVariable(name, 0);
  for (const part of [monitor.bytesIntegrator, monitor.packetsIntegrator, monitor.delays]) part?.reset();
}

export const QUEUE_MONITOR_CLASSES = [
  nsClass<QueueMonitor>({
    name: "QueueMonitor",
    create: (birth) => new QueueMonitor(birth),
    variables: {
      size_: total("waitingBytes"),
      pkts_: total("waitingPackets"),
      parrivals_: total("arrivedPackets"),
      barrivals_: total("arrivedBytes"),
      pdepartures_: total("departedPackets"),
      bdepartures_: total("departedBytes"),
      pdrops_: total("droppedPackets"),
      bdrops_: total("droppedBytes"),
      pmarks_: total("markedPackets"),
      first_pkt_: live<QueueMonitor>(real(0), (monitor) => monitor.arrivalSeconds("first")),
      last_pkt_: live<QueueMonitor>(real(0), (monitor) => monitor.arrivalSeconds("last")),
      qs_pkts_: inert(int(0)),
      qs_bytes_: inert(int(0)),
      qs_drops_: inert(int(0)),
      keepRTTstats_: unmodelled(int(0)),
      maxRTT_: unmodelled(int(5)),
      binsPerSec_: unmodelled(int(100)),
      keepSeqnoStats_: unmodelled(int(0)),
      maxSeqno_: unmodelled(int(1000)),
      SeqnoBinSize_: unmodelled(int(10)),
      estimate_rate_: unmodelled(int(0)),
      estRate_: unmodelled(real(0)),
      k_: unmodelled(real("0.1")),
      prevTime_: inert(real(0)),
      startTime_: inert(real(0)),
    },
    methods: {
      "get-bytes-integrator": (monitor) => monitor.bytesIntegrator,
      "get-pkts-integrator": (monitor) => monitor.packetsIntegrator,
      "get-delay-samples": (monitor) => monitor.delays,
      "set-bytes-integrator": integratorSetter("bytes"),
      "set-pkts-integrator": integratorSetter("packets"),
      "set-delay-samples"(monitor, args) {
        monitor.delays = monitor.context.expect(args[0] ?? "", Samples, "a Samples object");
        monitor.observePackets();
      },
      trace(monitor, args) {
        monitor.log = monitor.context.script.output(onlyWord(args, "trace file"));
        monitor.observePackets();
      },
      traceDist(monitor, args) {
        monitor.context.script.output(onlyWord(args, "traceDist file"));
      },
      printRTTs: refuseHistogram("printRTTs"),
      printSeqnos: refuseHistogram("printSeqnos"),
      "set-src-dst"(monitor, args) {
        checkArgs(args, 2, 2, "set-src-dst source destination");
        monitor.ends = `-s ${readInt(args[0])} -d ${readInt(args[1])}`;
      },
      reset: (monitor) => reset(monitor, TOTALS),
    },
  }),
  nsClass<QueueMonitor>({
    name: "QueueMonitor/ED",
    superclass: "QueueMonitor",
    variables: {
      epdrops_: counter<QueueMonitor>(int(0), (monitor) => monitor.tally.earlyDroppedPackets),
      ebdrops_: counter<QueueMonitor>(int(0), (monitor) => monitor.tally.earlyDroppedBytes),
      mon_epdrops_: inert(int(0)),
      mon_ebdrops_: inert(int(0)),
    },
    methods: { reset: (monitor) => reset(monitor, [...TOTALS, "epdrops_", "ebdrops_"]) },
  }),
];
