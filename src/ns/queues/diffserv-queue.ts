import type {
  DiffServPolicy,
  DiffServSettings,
  DropPrecedence,
  MeterKind,
  PerHopBehaviour,
  PhysicalQueueSettings,
} from "../../network/queue-diffserv.js";
import { TclError } from "../../tcl/errors.js";
import type { Birth } from "../tables/ns-object.js";
import { QueueObject } from "./queue.js";

export const MAX_QUEUES = 8;
export const MAX_PRECEDENCES = 3;

/** ns-2 never drops early from a precedence that was not configured. */
const UNCONFIGURED: DropPrecedence = { minThreshold: 0, maxThreshold: 0, maxProbability: 0, averagingWeight: 0 };

export interface Policer {
  readonly meter: MeterKind;
  readonly codePoints: DiffServPolicy["codePoints"];
}

interface PhysicalQueue {
  mode: PhysicalQueueSettings["mode"];
  weight: number;
  maxBytesPerSecond: number;
  readonly precedences: DropPrecedence[];
}

/** All the run's DiffServ queues. */
class Domain {
  readonly queues: DiffServQueue[] = [];
}

export class DiffServQueue extends QueueObject {
  service: DiffServSettings["service"] = "RR";
  meanPacketBytes = 0;
  precedenceCount = MAX_PRECEDENCES;
  readonly queues: PhysicalQueue[] = Array.from({ length: MAX_QUEUES }, () => ({
    mode: "RIO-C",
    weight: 1,
    maxBytesPerSecond: 0,
    precedences: Array.from({ length: MAX_PRECEDENCES }, () => UNCONFIGURED),
  }));
  /** In the order given. The first for a code point applies. */
  readonly behaviours: (PerHopBehaviour & { readonly codePoint: number })[] = [];
  /** Each with its initial code point in all three colours; the policers give the others. */
  readonly policies: DiffServPolicy[] = [];
  readonly policers: Policer[] = [];

  private readonly domain = this.context.part(Domain);

  constructor(
    birth: Birth,
    readonly isEdge: boolean,
  ) {
    super(birth);
    this.domain.queues.push(this);
  }

  get queueCount(): number {
    const count = this.settings.number("numQueues_");
    if (count < 1 || count > MAX_QUEUES)
      throw new TclError(`numQueues_ must be from 1 to ${MAX_QUEUES}, but is ${count}`);
    return count;
  }

  translate(): DiffServSettings {
    const { settings, queueCount } = this;
    const served = this.behaviours.filter(({ queue }) => queue < queueCount);
    const precedenceCount = Math.max(this.precedenceCount, ...served.map(({ precedence }) => precedence + 1));
    return {
      kind: "diffserv",
      isEdge: this.isEdge,
      limitPackets: settings.number("limit_"),
      meanPacketBytes: this.meanPacketBytes,
      marks: settings.flag("ecn_"),
      service: this.service,
      queues: this.queues.slice(0, queueCount).map((queue) => ({
        ...queue,
        // ns-2 keeps no average for a precedence beyond the declared number.
        precedences: queue.precedences
          .slice(0, precedenceCount)
          .map((own, index) =>
            index < this.precedenceCount || queue.mode === "DROP" ? own : { ...own, minThreshold: Infinity },
          ),
      })),
      behaviours: new Map(served.toReversed().map((behaviour) => [behaviour.codePoint, behaviour])),
      policies: this.isEdge ? this.policedPolicies() : this.domain.queues.flatMap((edge) => edge.policedPolicies()),
    };
  }

  override prepare(): void {
    const { context, queueCount } = this;
    for (const { codePoint, queue } of this.behaviours) {
      if (queue >= queueCount) {
        context.warn(
          `code point ${codePoint} is sent to queue ${queue}, but numQueues_ is ${queueCount}; it takes queue 0`,
        );
      }
    }
    for (const policy of this.policies) {
      if (!this.policerOf(policy)) {
        context.warn(`no ${policy.meter} policer has code point ${policy.codePoints[0]}, so none is downgraded`);
      }
    }
    super.prepare();
  }

  /** A core's settings hold the policies of every edge. */
  policiesChanged(): void {
    if (this.context.isRunning) for (const queue of this.domain.queues) queue.refresh();
  }

  /** Those that its traffic may have, in order. */
  codePoints(): number[] {
    const codePoints = this.translate().policies.flatMap((policy) => policy.codePoints);
    return [...new Set([0, ...codePoints])].sort((a, b) => a - b);
  }

  private policerOf(policy: DiffServPolicy): Policer | undefined {
    return this.policers.find(
      ({ meter, codePoints }) => meter === policy.meter && codePoints[0] === policy.codePoints[0],
    );
  }

  private policedPolicies(): DiffServPolicy[] {
    return this.policies.map((policy) => ({ ...policy, codePoints: (this.policerOf(policy) ?? policy).codePoints }));
  }
}
