import { NO_TCP_FIELDS, type PacketEvent, type PacketObserver, type PacketView } from "../network/packet-events.js";
import type { ByteSink } from "./byte-sink.js";
import { type Batch, EVENT_WORDS, Field, type LineFormat, NEW_PACKET, NEW_TIME } from "./batch.js";
import { formatLines } from "./lines.js";
import { Relay } from "./relay.js";

const BATCH_WORDS = 1 << 16;
const LONGEST_EVENT_WORDS = EVENT_WORDS + Field.Count;

function letterOf(event: PacketEvent): number {
  if (event === "enqueue") return 0x2b;
  return event === "dequeue" ? 0x2d : event.charCodeAt(0);
}

function sharedArrays(): Pick<Batch, "words" | "timesSeconds"> {
  return {
    words: new Int32Array(new SharedArrayBuffer(4 * BATCH_WORDS)),
    timesSeconds: new Float64Array(new SharedArrayBuffer(8 * Math.ceil(BATCH_WORDS / EVENT_WORDS))),
  };
}

/** Notes packet events as they happen, and has them made into a trace's lines a batch at a time. */
export class PacketLog implements PacketObserver {
  private arrays = sharedArrays();
  /** What the relay is working on. */
  private spareArrays: typeof this.arrays | undefined = undefined;
  private wordCount = 0;
  private timeCount = 0;
  private readonly types: string[] = [];
  private lastSeconds = Number.NaN;
  /** Where the latest packet's words start, or -1. */
  private packetAt = -1;
  private readonly limitWords: number;
  private readonly relay: Relay;

  constructor(
    private readonly format: LineFormat,
    private readonly sink: ByteSink,
    private readonly addresses: Batch["addresses"] = [],
  ) {
    this.limitWords = sink.wantsEachLine ? 0 : BATCH_WORDS - LONGEST_EVENT_WORDS;
    this.relay = new Relay(sink);
  }

  observe(event: PacketEvent, timeSeconds: number, fromNode: number, toNode: number, packet: PacketView): void {
    if (this.sink.catchUp !== this.catchUp) this.takeSink();
    const { words, timesSeconds } = this.arrays;
    const { packetAt, wordCount: start } = this;
    let head = letterOf(event);
    let end = start + EVENT_WORDS;
    if (timeSeconds !== this.lastSeconds) {
      head |= NEW_TIME;
      timesSeconds[this.timeCount++] = this.lastSeconds = timeSeconds;
    }
    // Of what a line shows, only flags and size change along a path.
    const { uid, flags, bytes } = packet;
    if (
      packetAt < 0 ||
      words[packetAt + Field.Uid] !== uid ||
      words[packetAt + Field.Flags] !== flags ||
      words[packetAt + Field.Bytes] !== bytes
    ) {
      head |= NEW_PACKET;
      const { types } = this;
      let type = 0;
      while (type < types.length && types[type] !== packet.type) type++;
      words[end + Field.Type] = type < types.length ? type : types.push(packet.type) - 1;
      words[end + Field.Bytes] = bytes;
      words[end + Field.Flags] = flags;
      words[end + Field.FlowId] = packet.flowId;
      words[end + Field.SourceNode] = packet.sourceNode;
      words[end + Field.SourcePort] = packet.sourcePort;
      words[end + Field.DestinationNode] = packet.destinationNode;
      words[end + Field.DestinationPort] = packet.destinationPort;
      words[end + Field.Sequence] = packet.sequence;
      words[end + Field.Uid] = uid;
      this.packetAt = end;
      end += Field.Ack;
      if (this.format === "tcp-headers") {
        const { ack, controls, headerBytes, sackBlockCount } = packet.header?.tcpFields ?? NO_TCP_FIELDS;
        words.set([ack, controls, headerBytes, sackBlockCount], end);
        end += Field.Count - Field.Ack;
      }
    }
    words[start] = head;
    words[start + 1] = fromNode;
    words[start + 2] = toNode;
    this.wordCount = end;
    if (end > this.limitWords) this.passOn();
  }

  /** Writes all that has been noted. */
  private readonly catchUp = (): void => {
    this.relay.finish();
    if (this.wordCount > 0) formatLines(this.takeBatch(), (bytes) => this.sink.writeBytes(bytes));
  };

  /** Another log may have lines for the same sink, which go first. */
  private takeSink(): void {
    this.sink.catchUp?.();
    this.sink.catchUp = this.catchUp;
  }

  private passOn(): void {
    this.relay.finish();
    if (!this.relay.isReady()) return this.catchUp();
    this.relay.begin(this.takeBatch());
    [this.arrays, this.spareArrays] = [this.spareArrays ?? sharedArrays(), this.arrays];
  }

  private takeBatch(): Batch {
    const { format, wordCount, types, addresses } = this;
    this.wordCount = this.timeCount = 0;
    this.packetAt = -1;
    this.lastSeconds = Number.NaN;
    const { words, timesSeconds } = this.arrays;
    return { format, wordCount, types, addresses, words, timesSeconds };
  }
}
