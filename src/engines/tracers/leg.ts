import type { RandomStream } from "../../network/random-stream.js";
import type { Link } from "../../network/topology.js";
import type { CarriedFlow } from "../fluid/carried-flow.js";
import type { FlowLosses } from "../fluid/carrier.js";
import type { Packet, TracerOwner } from "../packet/packet.js";

type Fate = keyof FlowLosses;

/** The fluid that has met one fate at one link, against the tracers that have. */
interface Account {
  fluidPackets: number;
  tracers: number;
  /** How far into the next packet the fluid must be for a tracer to follow. */
  thresholdPackets: number;
}

/** The tracers of one flow in one direction. It decides which of them share the fate of the fluid that is lost. */
export abstract class Leg implements TracerOwner {
  private readonly accounts: Partial<Record<Fate, Map<Link, Account>>> = {};
  private adoptions = 0;

  constructor(
    readonly flow: CarriedFlow,
    protected readonly random: RandomStream,
  ) {}

  abstract receive(packet: Packet): void;

  abstract lost(packet: Packet): void;

  /** Whether a tracer is a SYN or its answer, which are in none of the fluid's totals. */
  isHandshake(_packet: Packet): boolean {
    return false;
  }

  /** For a carrier that knows this flow's own total. */
  followsTotal(fate: Fate, link: Link, fluidPackets: number): boolean {
    if (this.adoptions !== this.flow.adoptions) this.forget();
    if (fluidPackets < 0.5) return false;
    const account = this.accountOf(fate, link);
    if (fluidPackets - account.tracers < 0.5) return false;
    account.tracers++;
    return true;
  }

  /** For a carrier that knows only the ratio. One tracer is taken from each whole packet lost, at a random place. */
  followsRatio(fate: Fate, link: Link, ratio: number): boolean {
    if (!(ratio > 0)) return false;
    if (this.adoptions !== this.flow.adoptions) this.forget();
    const account = this.accountOf(fate, link);
    account.fluidPackets += ratio;
    if (account.fluidPackets - account.tracers < account.thresholdPackets && ratio < 1) return false;
    account.tracers++;
    account.thresholdPackets = this.random.uniform();
    return true;
  }

  /** Passes over losses from before the flow was traced. */
  skipLossesSoFar(links: readonly Link[]): void {
    this.forget();
    for (const link of links) {
      const losses = this.flow.carrier?.flowLosses?.(this.flow, link) ?? {};
      for (const [fate, packets] of Object.entries<number>(losses)) {
        if (packets > 0) this.accountOf(fate as Fate, link).tracers = Math.round(packets);
      }
    }
  }

  private forget(): void {
    this.adoptions = this.flow.adoptions;
    for (const accounts of Object.values(this.accounts)) accounts.clear();
  }

  private accountOf(fate: Fate, link: Link): Account {
    const accounts = (this.accounts[fate] ??= new Map<Link, Account>());
    let account = accounts.get(link);
    if (!account)
      accounts.set(link, (account = { fluidPackets: 0, tracers: 0, thresholdPackets: this.random.uniform() }));
    return account;
  }
}
