import { createLoadCurve, type LoadCurve } from "../../models/domains/application-loads.js";
import { lossRatio, QueueDelay } from "../../models/domains/finite-queue.js";
import type { DomainPath, InterDomainLink, MultiDomainModel } from "../../network/domains.js";
import { SimulationError } from "../../network/errors.js";
import { seededStream } from "../../network/random.js";

const TOLERANCE = 1e-10;
const MOST_SWEEPS = 20_000;
const SMALLEST_STEP = 1 / 64;

interface LinkState {
  readonly link: InterDomainLink;
  offeredBitsPerSecond: number;
  lossRatio: number;
}

interface PathState {
  readonly links: readonly LinkState[];
  offeredBitsPerSecond: number;
}

/** The load on every path and link of a model at the time of the last `inspect`. */
export class ModelState {
  readonly links: readonly LinkState[];
  private readonly paths = new Map<DomainPath, PathState>();
  private readonly loads: readonly { readonly path: PathState; readonly curve: LoadCurve }[];
  private readonly longestPath: number;

  constructor(model: MultiDomainModel, seed: number) {
    const byLink = new Map(model.links.map((link) => [link, { link, offeredBitsPerSecond: 0, lossRatio: 0 }]));
    this.links = [...byLink.values()];
    for (const path of model.paths) {
      this.paths.set(path, { links: path.links.map((link) => byLink.get(link) as LinkState), offeredBitsPerSecond: 0 });
    }
    this.loads = model.loads.map((load, index) => ({
      path: this.stateOf(load.path),
      curve: createLoadCurve(load, seededStream(seed, "domain load", index)),
    }));
    this.longestPath = model.paths.reduce((most, path) => Math.max(most, path.links.length), 0);
  }

  /** Times must not fall. `extraBitsPerSecond` is what packets add to a path. */
  inspect(seconds: number, extraBitsPerSecond: (path: DomainPath) => number = () => 0): void {
    for (const [path, state] of this.paths) state.offeredBitsPerSecond = extraBitsPerSecond(path);
    for (const { path, curve } of this.loads) path.offeredBitsPerSecond += curve(seconds);
    this.balance();
  }

  offeredBitsPerSecond(path: DomainPath): number {
    return this.stateOf(path).offeredBitsPerSecond;
  }

  lossRatio(path: DomainPath): number {
    return -Math.expm1(this.stateOf(path).links.reduce((sum, link) => sum + Math.log1p(-link.lossRatio), 0)) + 0;
  }

  linkDelays(path: DomainPath): QueueDelay[] {
    return this.stateOf(path).links.map((state) => new QueueDelay(state.link, loadOf(state)));
  }

  private stateOf(path: DomainPath): PathState {
    return this.paths.get(path) as PathState;
  }

  /**
   * Each link's loss thins what the next ones are offered. The paper follows paths in order, which fails where they
   * form a cycle, so this repeats until nothing moves, in smaller steps if it swings.
   */
  private balance(): void {
    let step = 1;
    let lastChange = Infinity;
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      this.spreadLoad();
      let change = 0;
      for (const state of this.links) {
        const gap = lossRatio(loadOf(state), state.link.capacityPackets) - state.lossRatio;
        state.lossRatio += step * gap;
        change = Math.max(change, Math.abs(gap));
      }
      if (change < TOLERANCE) return;
      if (sweep > this.longestPath && (step === 1 || change >= lastChange)) step = Math.max(step / 2, SMALLEST_STEP);
      lastChange = change;
    }
    throw new SimulationError("the loads of a multi-domain model do not settle");
  }

  private spreadLoad(): void {
    for (const state of this.links) state.offeredBitsPerSecond = 0;
    for (const path of this.paths.values()) {
      let bitsPerSecond = path.offeredBitsPerSecond;
      for (const state of path.links) {
        state.offeredBitsPerSecond += bitsPerSecond;
        bitsPerSecond *= 1 - state.lossRatio;
      }
    }
  }
}

export function loadOf({ link, offeredBitsPerSecond }: LinkState): number {
  return offeredBitsPerSecond / link.bitsPerSecond;
}
