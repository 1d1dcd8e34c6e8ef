import { Timer } from "../../../network/clock.js";
import type { CbqClass, CbqSettings } from "../../../network/queue-cbq.js";
import type { FifoSettings } from "../../../network/queue.js";
import { InnerQueue, innerVariable } from "../inner-queue.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "../packet-queue.js";
import { CbqEstimator } from "./cbq-estimator.js";
import { ancestorsOf, classOfFlow, prioritiesOf } from "./cbq-tree.js";

interface ClassState<Packet extends QueuedPacket> {
  settings: CbqClass;
  ancestors: ClassState<Packet>[];
  readonly estimator: CbqEstimator;
  queue: InnerQueue<Packet> | undefined;
  /** Under weighted round robin, what it may still send in this round. */
  creditBytes: number;
  quantumBytes: number;
}

/** The leaves of one priority, from the one whose turn it is. */
type Round<Packet extends QueuedPacket> = ClassState<Packet>[];

function backlogOf(state: ClassState<QueuedPacket>): number {
  return state.queue?.length ?? 0;
}

function mayBorrow(state: ClassState<QueuedPacket>): boolean {
  return state.settings.borrows && state.ancestors.length > 0;
}

export class CbqPackets<Packet extends QueuedPacket> implements PacketQueue<Packet> {
  private settings: CbqSettings;
  private readonly classes: ClassState<Packet>[] = [];
  private rounds: Round<Packet>[] = [];
  /** Under top-level sharing, no class above this level lends. */
  private topLevel = Infinity;
  /** As in ns-2, an idle link starts by an event of its own, and only an arrival wakes it. */
  private isIdle = true;
  private readonly starter = new Timer(() => this.context.wake());

  constructor(private readonly context: PacketQueueContext<Packet>) {
    this.settings = context.link.queue.settings as CbqSettings;
    this.adopt();
  }

  enqueue(packet: Packet): void {
    const { context } = this;
    this.followSettings();
    const leaf = this.classes[classOfFlow(this.settings, packet.flowId)];
    if (this.isUnderLimit(leaf)) this.topLevel = 1;
    else if (mayBorrow(leaf) && this.isUnderLimit(leaf.ancestors[0])) this.topLevel = Math.min(this.topLevel, 2);
    leaf.queue?.enqueue(packet, leaf.settings.queue as FifoSettings);
    if (this.isIdle) context.clock.scheduleIn(this.starter, 0);
    this.isIdle = false;
  }

  dequeue(): Packet | undefined {
    if (this.starter.isPending) return undefined;
    this.followSettings();
    for (const round of this.rounds) {
      const packet = this.settings.isWeighted ? this.serveByCredit(round) : this.serveInTurn(round);
      if (packet !== undefined) return packet;
    }
    // Rather than leave the link idle, the first class that may borrow sends, and is not charged for it.
    for (const round of this.rounds) {
      const leaf = round.find((candidate) => backlogOf(candidate) > 0 && mayBorrow(candidate));
      if (leaf === undefined) continue;
      passTurn(round, round.indexOf(leaf) + 1);
      return leaf.queue?.dequeue();
    }
    this.isIdle = true;
    return undefined;
  }

  variable(name: string): number | undefined {
    return innerVariable(
      this.classes.map(({ queue }) => queue),
      name,
    );
  }

  private serveInTurn(round: Round<Packet>): Packet | undefined {
    for (const [position, leaf] of round.entries()) {
      const lender = this.lenderOf(leaf);
      if (lender === undefined) continue;
      passTurn(round, position + 1);
      return this.send(leaf, lender);
    }
    return undefined;
  }

  /** A class that may send but has no credit is served on a second pass, if no other is found. */
  private serveByCredit(round: Round<Packet>): Packet | undefined {
    let lacksCredit = false;
    for (const [position, leaf] of round.entries()) {
      if (leaf.creditBytes <= 0) leaf.creditBytes += leaf.quantumBytes;
      const lender = this.lenderOf(leaf);
      if (lender !== undefined && leaf.creditBytes > 0) {
        const packet = this.send(leaf, lender);
        leaf.creditBytes -= packet.bytes;
        passTurn(round, leaf.creditBytes > 0 ? position : position + 1);
        return packet;
      }
      lacksCredit ||= lender !== undefined;
      leaf.creditBytes = 0;
    }
    return lacksCredit ? this.serveInTurn(round) : undefined;
  }

  /** The class on whose account the leaf may send now. A leaf that has a packet and finds none is suspended. */
  private lenderOf(leaf: ClassState<Packet>): ClassState<Packet> | undefined {
    if (backlogOf(leaf) === 0) return undefined;
    if (this.isUnderLimit(leaf)) {
      leaf.estimator.resume();
      return leaf;
    }
    const lender = leaf.settings.borrows ? leaf.ancestors.find((ancestor) => this.lends(ancestor)) : undefined;
    if (lender === undefined) leaf.estimator.suspend(leaf.settings, this.context.clock.nowSeconds);
    return lender;
  }

  private lends(ancestor: ClassState<Packet>): boolean {
    if (ancestor.estimator.eligibleSeconds > this.context.clock.nowSeconds) return false;
    const { level } = ancestor.settings;
    if (this.settings.algorithm === "top-level") return level <= this.topLevel;
    return (
      this.settings.algorithm === "ancestor-only" ||
      !this.classes.some((other) => other.settings.level < level && this.isUnsatisfied(other))
    );
  }

  /** It is under its limit, and has traffic waiting that it could pay for. */
  private isUnsatisfied(state: ClassState<Packet>): boolean {
    if (!this.isUnderLimit(state)) return false;
    if (state.settings.level === 1) return backlogOf(state) > 0;
    return this.classes.some((leaf) => {
      const height = leaf.ancestors.indexOf(state);
      if (height < 0 || backlogOf(leaf) === 0) return false;
      return leaf.settings.borrows && leaf.ancestors.slice(0, height).every(({ settings }) => settings.borrows);
    });
  }

  private isUnderLimit(state: ClassState<Packet>): boolean {
    return state.estimator.eligibleSeconds < this.context.clock.nowSeconds;
  }

  private send(leaf: ClassState<Packet>, lender: ClassState<Packet>): Packet {
    const { nowSeconds } = this.context.clock;
    const packet = leaf.queue?.dequeue() as Packet;
    for (const { estimator, settings } of [leaf, ...leaf.ancestors]) {
      estimator.charge(settings, packet.bytes, nowSeconds, this.context.link.bitsPerSecond);
    }
    if (this.topLevel >= lender.settings.level) {
      const isDone = backlogOf(leaf) <= 1 || lender.estimator.eligibleSeconds > nowSeconds;
      this.topLevel = isDone ? Infinity : lender.settings.level;
    }
    return packet;
  }

  private followSettings(): void {
    const settings = this.context.link.queue.settings as CbqSettings;
    if (settings === this.settings) return;
    this.settings = settings;
    this.adopt();
  }

  /** Classes are only ever added, so those that were there keep their state. */
  private adopt(): void {
    const { settings, classes } = this;
    settings.classes.forEach((cbqClass, index) => {
      classes[index] ??= {
        settings: cbqClass,
        ancestors: [],
        estimator: new CbqEstimator(),
        queue: undefined,
        creditBytes: 0,
        quantumBytes: 0,
      };
      classes[index].settings = cbqClass;
      if (cbqClass.queue !== undefined) classes[index].queue ??= new InnerQueue(this.context, cbqClass.queue);
    });
    classes.forEach((state, index) => (state.ancestors = ancestorsOf(settings, index).map((at) => classes[at])));
    this.rounds = prioritiesOf(settings).map((priority) => {
      const peers = classes.filter((state) => state.settings.priority === priority);
      const totalShare = peers.reduce((sum, peer) => sum + peer.settings.share, 0);
      const bytesPerShare = totalShare > 0 ? (peers.length * settings.maxPacketBytes) / totalShare : 0;
      for (const peer of peers) peer.quantumBytes = Math.floor(peer.settings.share * bytesPerShare);
      // ns-2 puts each new leaf straight after the first.
      const [first, ...others] = peers.filter((peer) => peer.settings.queue !== undefined);
      const round = [first, ...others.reverse()];
      // An edit does not take the turn away.
      passTurn(
        round,
        Math.max(
          0,
          round.findIndex((leaf) => this.rounds.some(([next]) => next === leaf)),
        ),
      );
      return round;
    });
  }
}

function passTurn<Packet extends QueuedPacket>(round: Round<Packet>, position: number): void {
  round.push(...round.splice(0, position));
}
