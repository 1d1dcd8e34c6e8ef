import type { RandomStream } from "../../network/random-stream.js";
import type { Link } from "../../network/topology.js";
import type { CarriedFlow } from "./carried-flow.js";
import type { FlowLosses } from "./carrier.js";

type Fate = keyof FlowLosses;

/** The fluid that has met one fate at one link, against the whole packets that have. */
interface Account {
  fluidPackets: number;
  wholePackets: number;
  /** How far into the next packet the fluid must be for a whole one to follow. */
  thresholdPackets: number;
}

/** Decides which of a flow's whole packets share the fate of its fluid that is lost or marked. */
export class LossLedger {
  private readonly accounts: Partial<Record<Fate, Map<Link, Account>>> = {};
  private adoptions = 0;

  constructor(
    readonly flow: CarriedFlow,
    protected readonly random: RandomStream,
  ) {}

  /** For a carrier that knows this flow's own total. */
  followsTotal(fate: Fate, link: Link, fluidPackets: number): boolean {
    if (fluidPackets < 0.5) return false;
    const account = this.accountOf(fate, link);
    if (fluidPackets - account.wholePackets < 0.5) return false;
    account.wholePackets++;
    return true;
  }

  /** For a carrier that knows only the ratio. One packet is taken from each packet's worth, at a random place. */
  followsRatio(fate: Fate, link: Link, ratio: number): boolean {
    if (!(ratio > 0)) return false;
    const account = this.accountOf(fate, link);
    account.fluidPackets += Math.min(ratio, 1);
    if (account.fluidPackets - account.wholePackets < account.thresholdPackets && ratio < 1) return false;
    account.wholePackets++;
    account.thresholdPackets = this.random.uniform();
    return true;
  }

  /** Counts a packet that has met a fate ahead of its fluid. */
  advance(fate: Fate, link: Link): void {
    this.accountOf(fate, link).wholePackets++;
  }

  /** Starts level with the fluid's totals as they are now. */
  settle(links: readonly Link[]): void {
    for (const link of links) {
      const losses = this.flow.carrier?.flowLosses?.(this.flow, link) ?? {};
      for (const [fate, packets] of Object.entries<number>(losses)) {
        if (packets > 0) this.accountOf(fate as Fate, link).wholePackets = Math.round(packets);
      }
    }
  }

  private accountOf(fate: Fate, link: Link): Account {
    if (this.adoptions !== this.flow.adoptions) {
      this.adoptions = this.flow.adoptions;
      for (const accounts of Object.values(this.accounts)) accounts.clear();
    }
    const accounts = (this.accounts[fate] ??= new Map<Link, Account>());
    let account = accounts.get(link);
    if (!account)
      accounts.set(link, (account = { fluidPackets: 0, wholePackets: 0, thresholdPackets: this.random.uniform() }));
    return account;
  }
}
