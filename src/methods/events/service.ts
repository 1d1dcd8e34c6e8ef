// The disciplines whose rates are constant between events, as the events engine drives them.
import type { FlowLabel, FluidQueueLaw, LaneLoad } from "../../models/queues/fluid-queue-law.js";
import { fluidLawOf } from "../../models/queues/index.js";
import { burstBytes, sustainedBytesPerSecond } from "../../models/queues/schedulers/token-bucket.js";
import { SimulationError } from "../../network/errors.js";
import type { TokenBucketSettings } from "../../models/queues/schedulers/token-bucket.js";
import type { QueueSettings } from "../../network/queue.js";
import type { Link } from "../../network/topology.js";
import { Integral } from "./integral.js";

const NO_STATE = new Float64Array(0);

export class Service {
  readonly dropsFront: boolean;
  private readonly law: FluidQueueLaw;
  private readonly bytesPerSecond: number;

  constructor(link: Link) {
    const { settings } = link.queue;
    this.law = fluidLawOf(link);
    this.bytesPerSecond = link.bitsPerSecond / 8;
    this.dropsFront = settings.kind === "drop-tail" && settings.dropsFront;
  }

  laneOf(flow: FlowLabel): number {
    return this.law.scheduler?.laneOf(flow) ?? 0;
  }

  /** Whether the lane's buffer is too small for a single packet. */
  refusesAll(load: LaneLoad, index: number): boolean {
    const { law } = this;
    if (law.scheduler) return law.scheduler.earlyRatio(NO_STATE, 0, load, index) > 0;
    const packetBytes = load.packetBytes[index];
    return law.earlyRatio(NO_STATE, 0, { waitingBytes: 0, arrivingBytesPerSecond: 0, packetBytes }, packetBytes) > 0;
  }

  capacityBytes(load: LaneLoad, index: number): number {
    return this.law.scheduler?.laneCapacityBytes(load, index) ?? this.law.capacityBytes(load.packetBytes[index]);
  }

  /** Turns what each lane would send into what it may, and returns the seconds for which that holds. */
  serve(_nowSeconds: number, load: LaneLoad, rates: Float64Array): number {
    for (let i = 0; i < rates.length; i++) rates[i] = Math.min(rates[i], this.bytesPerSecond);
    this.law.scheduler?.serve(NO_STATE, 0, load, rates, Infinity);
    return Infinity;
  }
}

/** The fluid leaky bucket (Milidrag, Kesidis and Devetsikiotis, equations 1 to 3). */
class LeakyBucket extends Service {
  constructor(
    link: Link,
    private readonly settings: TokenBucketSettings,
    /** The tokens missing from a full bucket. */
    readonly spentBytes: Integral,
  ) {
    super(link);
  }

  override serve(nowSeconds: number, load: LaneLoad, rates: Float64Array): number {
    const [packetBytes = 0] = load.packetBytes;
    const tokenRate = sustainedBytesPerSecond(this.settings, packetBytes);
    const slackBytes = 1e-12 * (1 + this.settings.depthBits + nowSeconds * Math.max(tokenRate, this.spentBytes.rate));
    const spentBytes = this.spentBytes.at(nowSeconds);
    const savedBytes = burstBytes(this.settings, packetBytes) - spentBytes;
    if (savedBytes <= slackBytes || load.waitingBytes[0] > 0) rates[0] = Math.min(rates[0], tokenRate);
    let spending = (rates.at(0) ?? 0) - tokenRate;
    if (spentBytes <= slackBytes) spending = Math.max(0, spending);
    this.spentBytes.setRate(nowSeconds, spending);
    return spending === 0 ? Infinity : (spending > 0 ? savedBytes : -spentBytes) / spending;
  }
}

/** The ns-2 name of a queue whose drops or shares change continuously. */
function refusedName(settings: QueueSettings): string | undefined {
  switch (settings.kind) {
    case "red":
    case "pi":
    case "rem":
    case "sfq":
    case "drr":
    case "xcp":
      return settings.kind.toUpperCase();
    case "virtual-queue":
      return "Vq";
    case "diffserv":
      return "dsRED";
    case "cbq":
      return settings.classes.some(({ queue }) => queue?.kind === "red") ? "RED in a CBQ class" : undefined;
    default:
      return undefined;
  }
}

/** `previous` is what the link had before its settings were edited. */
export function serviceOf(link: Link, previous?: Service): Service {
  const { settings } = link.queue;
  const name = refusedName(settings);
  if (name !== undefined) {
    throw new SimulationError(
      `--engine events cannot run ${name} (the queue from node ${link.from.id} to node ${link.to.id}), as its rates are not piecewise constant; use another engine`,
    );
  }
  if (settings.kind !== "token-bucket") return new Service(link);
  return new LeakyBucket(link, settings, previous instanceof LeakyBucket ? previous.spentBytes : new Integral());
}
