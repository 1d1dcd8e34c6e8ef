import type { PacketObserver } from "../../network/packet-events.js";
import type { Link } from "../../network/topology.js";
import { formatG } from "../../tcl/values/float-text.js";
import type { ByteSink } from "../../trace/byte-sink.js";
import { PacketLog } from "../../trace/packet-log.js";
import type { Value } from "../../tcl/values/value.js";
import type { NsContext, Output } from "../context.js";

export type TraceFormat = "ns" | "nam";

/** A channel by the name that the script gave. */
export interface NamedOutput {
  readonly name: Value;
  readonly output: Output;
}

/** The files of `trace-all`, `namtrace-all` and their kin, and the writers of packet lines on any file. */
export class TraceFiles {
  all: NamedOutput | undefined;
  namAll: NamedOutput | undefined;
  namSome: NamedOutput | undefined;
  namConfig: NamedOutput | undefined;
  /** Set by `eventtrace-all`. */
  events: NamedOutput | undefined;

  private readonly writers = { ns: new Map<Output, PacketObserver>(), nam: new Map<Output, PacketObserver>() };

  constructor(private readonly context: NsContext) {}

  /** Where nam's lines other than packets go. */
  get nam(): Output | undefined {
    return (this.namConfig ?? this.namAll ?? this.namSome)?.output;
  }

  /** The present as `$ns now` prints it. */
  get nowText(): string {
    return formatG(this.context.clock.nowSeconds, 17);
  }

  /** The present as nam's packet lines print it. */
  get shortNowText(): string {
    return formatG(this.context.clock.nowSeconds, 15);
  }

  writerFor(format: TraceFormat, output: Output): PacketObserver {
    let writer = this.writers[format].get(output);
    if (!writer) this.writers[format].set(output, (writer = this.newWriter(format, output.sink)));
    return writer;
  }

  newWriter(format: TraceFormat, sink: ByteSink): PacketObserver {
    const showsTcpHeaders = this.context.objects.defaultsOf("Trace").flag("show_tcphdr_");
    const { addresses } = this.context.network.routing;
    return new PacketLog(format === "ns" && showsTcpHeaders ? "tcp-headers" : format, sink, addresses);
  }

  observe(link: Link, observer: PacketObserver): void {
    link.observers = [...link.observers, observer];
    if (this.context.isRunning) this.context.engine.links.observersChanged(link);
  }

  /** Puts a new link into the files of `trace-all` and `namtrace-all`, if they are open by now. */
  traceNewLink(link: Link): void {
    if (this.all) this.observe(link, this.writerFor("ns", this.all.output));
    if (this.namAll) this.observe(link, this.writerFor("nam", this.namAll.output));
  }

  flush(): void {
    for (const output of [...this.writers.ns.keys(), ...this.writers.nam.keys()]) output.flush();
    if (this.context.isRunning) this.events?.output.flush();
  }
}
