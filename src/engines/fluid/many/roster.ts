import { CLASS_STATE_COUNT } from "../../../models/many/index.js";
import type { RoundSender } from "../../../models/many/round-sender.js";
import { Timer } from "../../../network/clock.js";
import { seededStream } from "../../../network/random.js";
import { offeredPackets } from "../carried-flow.js";
import { type CarrierContext, type FlowProgress, type FluidFlow, initialProgress } from "../carrier.js";
import { Agenda } from "./agenda.js";
import type { Bundle } from "./bundle.js";
import type { Catalogue } from "./catalogue.js";
import { Outlook } from "./flow-class.js";
import type { Hop } from "./gates.js";
import { Member } from "./member.js";
import { packNumbers } from "./number-storage.js";

/** A pool takes newcomers for this long. Later ones start a pool of their own, so that they must earn their share. */
const OPEN_SECONDS = 3;
const OPEN_ROUND_TRIPS = 25;
const MOST_COHORTS = 4;
const MOST_CLASSES_FOR_COHORTS = 200;
const ROUNDING_PACKETS = 1e-6;
const SHORTEST_SENDING_SECONDS = 1e-6;

/** Further members are packed: half the size, but slow until V8 has optimised the code. */
const MOST_PLAIN_MEMBERS = 2000;

class PackedMember extends Member {}
let isPackingReady = false;

function packedLike(sample: Member): typeof Member {
  if (!isPackingReady) packNumbers(PackedMember.prototype, sample);
  isPackingReady = true;
  return PackedMember;
}

/**
 * The flows of an island, one by one. A TCP flow goes round by round until it is in congestion avoidance with endless
 * data, and then joins the pool of its class. Rounds are played ahead of the clock, to the end of the present slice.
 */
export class Roster {
  private readonly members = new Map<FluidFlow, Member>();
  private readonly rounds = new Agenda<Member>((member, seconds) => this.play(member, seconds));
  private readonly joiners = new Set<Member>();
  private readonly outlook = new Outlook();
  private readonly record = initialProgress(0);
  private readonly lawState = new Float64Array(CLASS_STATE_COUNT);
  private memberClass = Member;

  constructor(
    private readonly context: CarrierContext,
    private readonly catalogue: Catalogue,
    /** The published models know no slow start: an endless flow follows its class from the first. */
    private readonly poolsAtOnce: boolean,
    /** A flow has changed its plans by itself. */
    private readonly onChange: (member: Member) => void,
  ) {}

  /** When the next round begins or ends, or a flow joins a pool. */
  get nextDueSeconds(): number {
    return this.joiners.size > 0 ? -Infinity : this.rounds.nextDueSeconds;
  }

  memberOf(flow: FluidFlow): Member {
    return this.members.get(flow) as Member;
  }

  add(flow: FluidFlow, progress: Readonly<FlowProgress>): Member {
    const bundle = this.catalogue.bundleOf(flow);
    const random = seededStream(
      this.context.options.seed,
      flow.id,
      Math.round(progress.sentPackets) + progress.synsSent,
    );
    const member = new this.memberClass(flow, bundle, progress, this.context.clock.nowSeconds, random);
    bundle.flows++;
    this.catalogue.noteFlow();
    this.members.set(flow, member);
    if (this.members.size === MOST_PLAIN_MEMBERS) this.memberClass = packedLike(member);
    this.followDemand(member);
    return member;
  }

  remove(flow: FluidFlow): void {
    const member = this.memberOf(flow);
    this.halt(member);
    member.bundle.flows--;
    this.catalogue.noteFlow();
    this.members.delete(flow);
  }

  retire(): void {
    for (const member of this.members.values()) this.cancelFinish(member);
  }

  followDemand(member: Member): void {
    const { nowSeconds } = this.context.clock;
    const { demand } = member.flow;
    const offered = offeredPackets(demand, nowSeconds);
    if (member.manner === "open-loop") {
      this.halt(member);
      return member.flowAt(demand.packetsPerSecond, Math.max(0, offered - member.highestSent), nowSeconds);
    }
    if (member.manner === "pooled" && offered === Infinity) return;
    if (member.manner === "pooled" || member.highestSent > Math.ceil(offered) + ROUNDING_PACKETS) {
      this.halt(member);
      member.hasRoom = offered > member.highestSent + 1;
      member.roundEndSeconds = nowSeconds + this.outlook.roundTripSeconds;
    }
    this.cancelFinish(member);
    if (member.isSending || (member.dueSeconds < Infinity && !member.hasRoom)) return;
    const isIdle = nowSeconds > member.roundEndSeconds;
    if (isIdle && member.flow.tcp?.sender.restartsAfterIdle && member.isConnected) {
      const timeoutSeconds = senderOf(member).timeoutSeconds(member, member.bundle.roundTripSeconds);
      if (nowSeconds - member.roundEndSeconds > timeoutSeconds) member.cwndPackets = 1;
    }
    const startSeconds = member.hasRoom ? member.untilSeconds : member.roundEndSeconds;
    this.rounds.schedule(member, Math.max(nowSeconds, startSeconds));
  }

  setWindow(member: Member, cwndPackets: number, ssthreshPackets: number): void {
    if (member.manner === "pooled") {
      this.halt(member);
      this.followDemand(member);
    }
    member.cwndPackets = Math.max(1, cwndPackets);
    member.ssthreshPackets = ssthreshPackets;
  }

  /** The link has failed. The flows whose data cross it lose what they have in flight, and time out one by one. */
  strand(hop: Hop, deadRow: number): void {
    for (const member of this.members.values()) {
      if (!member.bundle.course.dataHops.includes(hop)) continue;
      this.halt(member);
      const inFlight = Math.max(0, member.arrivingAt(this.context.clock.nowSeconds) - this.record.receivedPackets);
      member.bundle.lose(inFlight);
      member.bundle.flowClass.losses.add(deadRow, inFlight);
      member.loseInFlight();
      if (member.flow.tcp && inFlight > 0) this.awaitTimeout(member);
      this.followDemand(member);
    }
  }

  /** Plays the rounds that begin before this time: of one flow, or of all. */
  playUntil(endSeconds: number, member?: Member): void {
    if (member) this.rounds.advance(member, endSeconds);
    else this.rounds.advanceAll(endSeconds);
  }

  /** Moves the flows that are ready into their pools. The last step must end at the clock's present. */
  fillPools(): void {
    const { nowSeconds } = this.context.clock;
    for (const member of this.joiners) {
      if (nowSeconds < member.connectedSeconds) continue;
      this.halt(member);
      if (member.flow.demand.packets < Infinity) {
        this.followDemand(member);
        continue;
      }
      const { roundTripSeconds } = this.outlook;
      member.bundle.flows--;
      member.bundle = this.cohortFor(member, roundTripSeconds);
      member.bundle.flows++;
      member.joinPool(nowSeconds, roundTripSeconds);
    }
  }

  progress(member: Member): Readonly<FlowProgress> {
    const { nowSeconds } = this.context.clock;
    const { record, outlook } = this;
    const { flowClass, roundTripSeconds } = member.bundle;
    member.report(nowSeconds, flowClass.look(nowSeconds, roundTripSeconds, outlook), record);
    if (member.manner === "pooled") {
      record.cwndPackets = flowClass.windowAt(nowSeconds, outlook.roundTripSeconds, this.lawState);
      // A sawtooth's mean is one and a half times its foot.
      if (record.windowCuts >= 1) record.ssthreshPackets = Math.max(2, Math.floor(record.cwndPackets / 1.5));
    }
    return record;
  }

  /** Leaves the flow's path in `outlook`. */
  private halt(member: Member): void {
    this.rounds.cancel(member);
    this.joiners.delete(member);
    this.cancelFinish(member);
    member.halt(this.context.clock.nowSeconds, this.progress(member));
  }

  private cohortFor(member: Member, roundTripSeconds: number): Bundle {
    const { nowSeconds } = this.context.clock;
    const openSeconds = Math.max(OPEN_SECONDS, OPEN_ROUND_TRIPS * roundTripSeconds);
    let bundle = this.catalogue.bundleOf(member.flow);
    let nearest = bundle;
    let leastGap = Infinity;
    for (;;) {
      const { flowClass } = bundle;
      if (flowClass.pooledFlows === 0 || nowSeconds - flowClass.openedSeconds < openSeconds) return bundle;
      const gap = Math.abs(flowClass.windowAt(nowSeconds, roundTripSeconds, this.lawState) - member.cwndPackets);
      if (gap < leastGap) [nearest, leastGap] = [bundle, gap];
      const mayAdd = bundle.cohort + 1 < MOST_COHORTS && this.catalogue.classes.length < MOST_CLASSES_FOR_COHORTS;
      if (!bundle.nextCohort && !mayAdd) return nearest;
      bundle = this.catalogue.cohortAfter(bundle);
    }
  }

  private play(member: Member, startSeconds: number): void {
    if (member.isSending) {
      member.pause();
      const nextSeconds = member.hasRoom ? startSeconds : member.roundEndSeconds;
      if (nextSeconds > startSeconds) return this.rounds.schedule(member, nextSeconds);
    }
    const { bundle, flow } = member;
    const offered = offeredPackets(flow.demand, startSeconds);
    const good = member.goodPackets;
    const readyPackets = Math.ceil(Math.ceil(offered - ROUNDING_PACKETS) - good - ROUNDING_PACKETS);
    if (readyPackets <= 0) return this.rest(member, startSeconds);

    const { nowSeconds } = this.context.clock;
    const sender = senderOf(member);
    sender.random = member.random;
    const path = bundle.flowClass.look(nowSeconds, bundle.roundTripSeconds, this.outlook);
    if (!member.isConnected) {
      const lossRatio = 1 - (1 - path.smallLossRatio) * (1 - path.ackLossRatio);
      const seconds = sender.connect(member, lossRatio, path.roundTripSeconds);
      member.roundEndSeconds = member.connectedSeconds = startSeconds + seconds;
      member.hasRoom = false;
      return this.rounds.schedule(member, member.roundEndSeconds);
    }
    if (offered === Infinity && (this.poolsAtOnce || sender.isAvoidingCongestion(member))) {
      // It keeps its pace until the next slice begins.
      const packets = Math.min(member.cwndPackets, sender.capPackets);
      member.beginRound(startSeconds, path.roundTripSeconds, packets, 0, bundle.oneWaySeconds, nowSeconds);
      member.highestSent = Math.max(member.highestSent, good + packets);
      return void this.joiners.add(member);
    }

    bundle.flowClass.tilt(path);
    const round = sender.play(member, path, readyPackets, startSeconds);
    const lostPackets = bundle.flowClass.claim(round);
    const isLast = round.sentPackets >= readyPackets && lostPackets === 0;
    const trainSeconds = Math.max(SHORTEST_SENDING_SECONDS, round.sentPackets * bundle.spacingSeconds);
    const sendingSeconds = isLast ? Math.min(round.sendingSeconds, trainSeconds) : round.sendingSeconds;
    const delaySeconds = bundle.oneWaySeconds + path.dataWaitSeconds;
    member.beginRound(startSeconds, sendingSeconds, round.sentPackets, lostPackets, delaySeconds, nowSeconds);
    member.highestSent = Math.max(member.highestSent, Math.min(good + round.sentPackets, Math.ceil(offered)));
    member.roundEndSeconds = startSeconds + round.seconds;
    if (isLast) {
      // A sink that delays its ACKs waits in vain for the partner of an odd packet.
      const isOdd = Math.round(good + round.sentPackets) % 2 === 1 && round.seconds === path.roundTripSeconds;
      member.roundEndSeconds += sendingSeconds - bundle.spacingSeconds + (isOdd ? sender.ackDelaySeconds : 0);
    }
    member.hasRoom = isLast && round.sentPackets < member.cwndPackets - round.sentPackets + 1;
    this.rounds.schedule(member, member.untilSeconds);
  }

  /** All that is offered has been sent. */
  private rest(member: Member, sinceSeconds: number): void {
    const { demand } = member.flow;
    member.hasRoom = true;
    if (demand.packetsPerSecond > 0) {
      const missing =
        Math.ceil(member.goodPackets - ROUNDING_PACKETS) + 2 * ROUNDING_PACKETS - offeredPackets(demand, sinceSeconds);
      return this.rounds.schedule(
        member,
        sinceSeconds + Math.max(SHORTEST_SENDING_SECONDS, missing / demand.packetsPerSecond),
      );
    }
    const { clock } = this.context;
    member.finishTimer = new Timer(() => this.finish(member));
    clock.scheduleAt(member.finishTimer, Math.max(clock.nowSeconds, member.roundEndSeconds));
  }

  private finish(member: Member): void {
    member.finishTimer = undefined;
    const lostPackets = member.bundle.flowClass.claimLast(member.roundPackets);
    if (lostPackets === 0) {
      member.settle();
      return this.context.finished(member.flow);
    }
    this.halt(member);
    member.takeBack(lostPackets);
    this.awaitTimeout(member);
    this.followDemand(member);
    this.onChange(member);
  }

  /** After `halt`. */
  private awaitTimeout(member: Member): void {
    const waitSeconds = senderOf(member).abandonWindow(member, this.outlook.roundTripSeconds);
    member.roundEndSeconds = this.context.clock.nowSeconds + waitSeconds;
    member.hasRoom = false;
  }

  private cancelFinish(member: Member): void {
    if (member.finishTimer) this.context.clock.cancel(member.finishTimer);
    member.finishTimer = undefined;
  }
}

function senderOf(member: Member): RoundSender {
  return member.bundle.course.traffic.sender as RoundSender;
}
