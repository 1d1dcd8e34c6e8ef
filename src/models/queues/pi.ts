// The proportional-integral controller, as in ns-2: the drop probability is steered to hold the queue at a target.
import { bool, int, positive, real, traced } from "../../network/declarations.js";
import { bufferOf, type BufferSettings, bytesUpToLimit, fluidLength, inPackets, lengthOf, limitOf } from "./buffer.js";
import { boundedRate, type Discipline, markIfCapable, ramp, shared } from "./discipline.js";
import type { FluidQueueLaw, QueueLoad } from "./fluid-queue-law.js";
import { FifoPackets } from "./packet-fifo.js";
import type { QueuedPacket } from "./packet-queue.js";
import { Ticker } from "./ticker.js";

export interface PiSettings extends BufferSettings {
  readonly kind: "pi";
  readonly targetPackets: number;
  /** The gains on the queue's error now and at the sample before. */
  readonly presentGain: number;
  readonly previousGain: number;
  readonly samplesPerSecond: number;
  readonly scalesByPacketSize: boolean;
  readonly marks: boolean;
}

/** The change of the probability at one sample. */
function correction(settings: PiSettings, packets: number, packetsBefore: number): number {
  return (
    settings.presentGain * (packets - settings.targetPackets) -
    settings.previousGain * (packetsBefore - settings.targetPackets)
  );
}

function chanceFor(settings: PiSettings, probability: number, packetBytes: number): number {
  return settings.scalesByPacketSize
    ? Math.min(1, (probability * packetBytes) / settings.meanPacketBytes)
    : probability;
}

class PiPackets<Packet extends QueuedPacket> extends FifoPackets<Packet, PiSettings> {
  private readonly ticker = new Ticker(0, () => this.sample());
  private probability = 0;
  private sampledPackets = 0;
  private seenLength = 0;

  enqueue(packet: Packet): void {
    const { context, settings } = this;
    this.ticker.catchUp(context.clock.nowSeconds);
    this.seenLength = lengthOf(settings, this.waiting);
    context.link.queue.watcher?.();
    if (this.seenLength >= limitOf(settings)) return context.drop(packet, false);
    const isHit = context.random.uniform() <= chanceFor(settings, this.probability, packet.bytes);
    if (isHit && !(settings.marks && markIfCapable(context, packet))) return context.drop(packet, true);
    this.waiting.push(packet);
  }

  dequeue(): Packet | undefined {
    this.ticker.catchUp(this.context.clock.nowSeconds);
    const packet = this.waiting.shift();
    this.seenLength = lengthOf(this.settings, this.waiting);
    this.context.link.queue.watcher?.();
    return packet;
  }

  variable(name: string): number | undefined {
    this.ticker.catchUp(this.context.clock.nowSeconds);
    return name === "curq_" ? this.seenLength : name === "prob_" ? this.probability : undefined;
  }

  private sample(): number {
    const { settings } = this;
    const packets = inPackets(settings, lengthOf(settings, this.waiting));
    this.probability = ramp(correction(settings, packets, this.sampledPackets) + this.probability);
    this.sampledPackets = packets;
    return 1 / settings.samplesPerSecond;
  }
}

/** The state is the integral part. The proportional part, `previousGain` times the queue, is added on reading. */
class PiLaw implements FluidQueueLaw {
  readonly stateCount = 1;

  constructor(private readonly settings: PiSettings) {}

  get scalesBySize(): boolean {
    return this.settings.scalesByPacketSize && this.settings.limitPackets > 0;
  }

  initialise(state: Float64Array, tolerances: Float64Array, at: number): void {
    state[at] = 0;
    tolerances[at] = 0.002;
  }

  capacityBytes(packetBytes: number): number {
    return bytesUpToLimit(this.settings, packetBytes);
  }

  earlyRatio(state: Float64Array, at: number, load: QueueLoad, packetBytes: number): number {
    if (this.settings.limitPackets <= 0) return 1;
    return chanceFor(this.settings, ramp(this.output(state[at], load)), packetBytes);
  }

  markShare(): number {
    return this.settings.marks && this.settings.limitPackets > 0 ? 1 : 0;
  }

  derive(state: Float64Array, rates: Float64Array, at: number, load: QueueLoad, fastestPerSecond: number): void {
    const packets = this.packetsOf(load);
    const drift = this.settings.samplesPerSecond * correction(this.settings, packets, packets);
    rates[at] = boundedRate(drift, this.output(state[at], load), 1, fastestPerSecond);
  }

  variable(name: string, state: Float64Array, at: number, load: QueueLoad): number | undefined {
    if (name === "curq_") return fluidLength(this.settings, load);
    return name === "prob_" ? ramp(this.output(state[at], load)) : undefined;
  }

  private packetsOf(load: QueueLoad): number {
    return inPackets(this.settings, fluidLength(this.settings, load));
  }

  private output(integralPart: number, load: QueueLoad): number {
    return integralPart + this.settings.previousGain * this.packetsOf(load);
  }
}

export const pi: Discipline<PiSettings> = {
  kind: "pi",
  declaration: {
    name: "Queue/PI",
    superclass: "Queue",
    variables: {
      a_: real("0.00001822"),
      b_: real("0.00001816"),
      w_: real(170),
      qref_: real(50),
      mean_pktsize_: int(500),
      bytes_: bool(false),
      queue_in_bytes_: bool(false),
      setbit_: bool(false),
    },
    state: { prob_: traced(0), curq_: int(0) },
    traceable: ["prob_", "curq_"],
    settingsOf: shared((values) => ({
      kind: "pi",
      ...bufferOf(values),
      targetPackets: values.number("qref_"),
      presentGain: values.number("a_"),
      previousGain: values.number("b_"),
      samplesPerSecond: positive(values, "w_"),
      scalesByPacketSize: values.flag("bytes_"),
      marks: values.flag("setbit_"),
    })),
  },
  Packets: PiPackets,
  fluid: (settings) => new PiLaw(settings),
};
