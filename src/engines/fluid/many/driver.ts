import { classLawOf, type Connection } from "../../../models/many/index.js";
import { publishedLawOf } from "../../../models/many/published.js";
import { Timer } from "../../../network/clock.js";
import { seededStream } from "../../../network/random.js";
import type { History } from "../../../solver/history.js";
import type { DelaySystem } from "../../../solver/system.js";
import type { CarrierContext } from "../carrier.js";
import { Bookkeeper } from "./bookkeeper.js";
import type { Bundle } from "./bundle.js";
import { Catalogue } from "./catalogue.js";
import { type Equations, PathEquations } from "./equations.js";
import { Outlook } from "./flow-class.js";
import { Gates } from "./gates.js";
import { LoadWatch } from "./load-watch.js";
import type { Member } from "./member.js";
import { setPace } from "./pace.js";
import { PublishedEquations } from "./published-equations.js";
import { Roster } from "./roster.js";
import { Solution } from "./solution.js";

const NEGLIGIBLE_PACKETS = 1e-3;
/** The past is kept for this many of the longest round trip now, which is measured every few steps. */
const ROUND_TRIPS_KEPT = 1.5;
const STEPS_PER_MEASUREMENT = 8;
/** Between changes only the pools move, and they take many round trips to gain much. */
const STEPS_PER_LOAD_CHECK = 3;
/** Stops that come closer together cost a step only if they would add this share to all that was sent. */
const SLICES_PER_EXACT_STOP = 5;
const OVERSHOOT_SHARE = 0.05;

/**
 * Steps an island's equations ahead of the clock. Time is cut into slices, within which their inputs are constant.
 * A change ends the slice at once if that has lasted its shortest length, and otherwise waits for it to do so. So
 * a lone change is exact, and any number of them in quick succession cost one step.
 */
export class Driver implements DelaySystem {
  readonly solution: Solution;
  readonly gates: Gates;
  readonly catalogue: Catalogue;
  readonly watch: LoadWatch;
  readonly roster: Roster;
  private readonly equations: Equations;
  readonly bookkeeper: Bookkeeper;
  private readonly timer = new Timer(() => this.advance());
  private readonly outlook = new Outlook();
  private sliceStartSeconds = -Infinity;
  private sliceEndSeconds = -Infinity;
  private shortestSliceSeconds = 0.005;
  private nextExactStopSeconds = 0;
  private hasTraffic = false;

  constructor(
    private readonly context: CarrierContext,
    private readonly announce: (frontSeconds: number) => void,
  ) {
    const { options, clock } = context;
    this.solution = new Solution(this, options, clock.nowSeconds);
    const { model } = options;
    const isPublished = model !== "default";
    const lawOf = isPublished ? (connection: Connection) => publishedLawOf(model, connection) : classLawOf;
    this.bookkeeper = new Bookkeeper(this.solution, this.solution.queues);
    this.gates = new Gates(this.solution, !isPublished);
    this.catalogue = new Catalogue(this.solution, this.gates, lawOf, seededStream(options.seed, "many"));
    this.watch = new LoadWatch(this.gates, this.catalogue, isPublished);
    this.roster = new Roster(context, this.catalogue, isPublished, (member) => this.noteChange(member));
    this.equations = isPublished
      ? new PublishedEquations(model, this.solution, this.gates, context.warn)
      : new PathEquations(this.solution, this.gates);
  }

  derivative(time: number, state: Float64Array, slope: Float64Array, history: History): void {
    this.equations.derivative(time, state, slope, history);
  }

  /** A flow's plans have changed at the clock's present. */
  noteChange(member?: Member): void {
    const { nowSeconds } = this.context.clock;
    this.endSliceAt(Math.max(nowSeconds, this.sliceStartSeconds + this.shortestSliceSeconds));
    if (!member) return;
    if (member.manner === "open-loop" && this.wouldOvershoot(member.bundle)) {
      this.nextExactStopSeconds = nowSeconds + SLICES_PER_EXACT_STOP * this.shortestSliceSeconds;
      this.endSliceAt(nowSeconds);
    }
    // A pure delay would pass the whole of a sudden overload.
    if (member.manner === "open-loop" && this.watch.foresee(member.bundle)) this.endSliceAt(nowSeconds);
    this.roster.playUntil(this.sliceEndSeconds, member);
  }

  /** Ends the slice at the clock's present, so that the state may be edited. */
  interrupt(): void {
    this.endSliceAt(this.context.clock.nowSeconds);
    this.catalogue.isChanged = true;
  }

  retire(): void {
    this.context.clock.cancel(this.timer);
    this.roster.retire();
  }

  /** What a slice sends too much is held back later, which a class that is falling silent cannot do. */
  private wouldOvershoot(bundle: Bundle): boolean {
    const fall = bundle.directPacketsPerSecond - bundle.plannedPacketsPerSecond;
    if (2 * fall <= bundle.flowClass.directPacketsPerSecond) return false;
    const { nowSeconds } = this.context.clock;
    const share = nowSeconds < this.nextExactStopSeconds ? OVERSHOOT_SHARE : 0;
    return -bundle.owedPackets(this.sliceEndSeconds) > 1 + share * bundle.sentAt(nowSeconds);
  }

  private endSliceAt(endSeconds: number): void {
    const { clock } = this.context;
    if (!this.timer.isPending) return this.wake();
    if (endSeconds >= this.sliceEndSeconds) return;
    this.sliceEndSeconds = endSeconds;
    if (endSeconds >= this.solution.integrator.time) return;
    this.solution.cutAt(endSeconds);
    clock.scheduleAt(this.timer, endSeconds);
    this.announce(endSeconds);
  }

  private wake(): void {
    const { clock } = this.context;
    const { integrator } = this.solution;
    const idleSeconds = clock.nowSeconds - integrator.time;
    integrator.skipTo(clock.nowSeconds);
    if (idleSeconds > 0) this.gates.fifos.idleFor(idleSeconds);
    this.sliceEndSeconds = clock.nowSeconds;
    clock.scheduleAt(this.timer, clock.nowSeconds);
  }

  private advance(): void {
    const { clock, statistics } = this.context;
    const { solution, catalogue } = this;
    const { nowSeconds } = clock;
    const isSliceOver = nowSeconds >= this.sliceEndSeconds;
    if (isSliceOver) this.beginSlice(nowSeconds);
    const { integrator } = solution;
    const { steps } = integrator.statistics;
    const filling = isSliceOver || steps % STEPS_PER_LOAD_CHECK === 0 ? this.watch.check(nowSeconds) : [];
    if (isSliceOver || filling.length > 0) {
      solution.cutAt(nowSeconds);
      for (const hop of filling) this.watch.promote(hop, nowSeconds);
      this.applyInputs();
    }
    if (!this.hasTraffic && this.sliceEndSeconds === Infinity && this.gates.isAtRest()) return this.announce(Infinity);

    if (steps % STEPS_PER_MEASUREMENT === 0) this.limitHistory(nowSeconds);
    const frontSeconds = solution.step(this.sliceEndSeconds);
    this.bookkeeper.record(catalogue.classes);
    Object.assign(statistics, integrator.statistics);
    statistics.classes = catalogue.classes.length;
    clock.scheduleAt(this.timer, frontSeconds);
    this.announce(frontSeconds);
    clock.poll();
  }

  private beginSlice(nowSeconds: number): void {
    const { roster, catalogue } = this;
    catalogue.regroup();
    roster.fillPools();
    if (catalogue.isChanged) this.rearrange();
    const shortestEndSeconds = nowSeconds + this.shortestSliceSeconds;
    const isBusy = roster.nextDueSeconds < shortestEndSeconds;
    roster.playUntil(shortestEndSeconds);
    const isOwing = catalogue.bundles.some((bundle) => {
      const owed = bundle.owedPackets(nowSeconds);
      return owed > NEGLIGIBLE_PACKETS || (owed < -NEGLIGIBLE_PACKETS && bundle.sendingFlows > 0);
    });
    this.sliceStartSeconds = nowSeconds;
    this.sliceEndSeconds = isBusy || isOwing ? shortestEndSeconds : roster.nextDueSeconds;
    for (const bundle of catalogue.bundles) {
      let rate = bundle.plannedPacketsPerSecond;
      if (isBusy || isOwing) {
        rate = bundle.directPacketsPerSecond + bundle.owedPackets(shortestEndSeconds) / this.shortestSliceSeconds;
        if (rate * this.shortestSliceSeconds < NEGLIGIBLE_PACKETS / 2 && bundle.sendingFlows === 0) rate = 0;
      }
      if (rate !== bundle.directPacketsPerSecond) bundle.setDirectRate(Math.max(0, rate), nowSeconds);
    }
  }

  private applyInputs(): void {
    const { catalogue } = this;
    catalogue.regroup();
    if (catalogue.isChanged) this.rearrange();
    this.hasTraffic = false;
    for (const flowClass of catalogue.classes) {
      let rate = 0;
      for (const bundle of flowClass.bundles) rate += bundle.directPacketsPerSecond;
      flowClass.setDirectRate(rate, this.context.clock.nowSeconds);
      if (rate > 0 || flowClass.pooledFlows > 0) this.hasTraffic = true;
    }
    this.equations.setInputs(catalogue.classes);
  }

  private rearrange(): void {
    const { classes } = this.catalogue;
    this.shortestSliceSeconds = setPace(this.solution, this.gates, classes);
    this.equations.arrange(classes);
    this.catalogue.isChanged = false;
  }

  private limitHistory(nowSeconds: number): void {
    let longestSeconds = 0;
    for (const flowClass of this.catalogue.classes) {
      const { roundTripSeconds } = flowClass.look(nowSeconds, flowClass.roundTripSeconds, this.outlook);
      longestSeconds = Math.max(longestSeconds, roundTripSeconds);
    }
    this.solution.integrator.longestDelaySeconds = ROUND_TRIPS_KEPT * longestSeconds;
  }
}
