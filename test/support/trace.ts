/** One packet line of an ns-2 trace. */
interface TraceLine {
  readonly event: string;
  readonly seconds: number;
  readonly from: number;
  readonly to: number;
  readonly type: string;
  readonly bytes: number;
  readonly flags: string;
  readonly flowId: number;
  /** `node.port` */
  readonly source: string;
  readonly destination: string;
  readonly sequence: number;
  readonly packetId: number;
}

/** Leaves out annotations, traced variables and other lines that are not about a packet. */
export function parseTrace(text: string): TraceLine[] {
  return text
    .split("\n")
    .map((line) => line.split(" "))
    .filter((fields) => fields.length >= 12 && /^[-+rdhe]$/.test(fields[0]))
    .map(([event, seconds, from, to, type, bytes, flags, flowId, source, destination, sequence, packetId]) => ({
      event,
      seconds: Number(seconds),
      from: Number(from),
      to: Number(to),
      type,
      bytes: Number(bytes),
      flags,
      flowId: Number(flowId),
      source,
      destination,
      sequence: Number(sequence),
      packetId: Number(packetId),
    }));
}

/** The lines that have all the given fields, as in `select(trace, { event: "d", flowId: 1 })`. */
export function select(trace: readonly TraceLine[], wanted: Partial<TraceLine>): TraceLine[] {
  const fields = Object.keys(wanted) as (keyof TraceLine)[];
  return trace.filter((line) => fields.every((field) => line[field] === wanted[field]));
}
