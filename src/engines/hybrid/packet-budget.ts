import type { Agent } from "../../network/agents.js";
import type { Application } from "../../network/applications.js";
import type { Link } from "../../network/topology.js";
import { LinkCounts } from "../fluid/by-id.js";
import type { RoundTripPath, PacketChooser } from "./packet-choice.js";

/** About a tenth of a second's work for each simulated second. */
const HOPS_PER_SECOND = 200_000;

interface Candidate {
  readonly hopsPerSecond: number;
  isChosen: boolean;
}

/** `--packet auto`: flows are packets, in the order in which they start, for as long as their likely work fits. */
export class PacketBudget implements PacketChooser {
  private readonly candidates = new Map<Agent, Candidate>();
  private readonly sendersByLink = new LinkCounts();
  private budgetHopsPerSecond = HOPS_PER_SECOND;
  private spentHopsPerSecond = 0;

  plan(links: readonly Link[]): void {
    for (const link of links) this.sendersByLink.add(link, 1);
  }

  chooses(agent: Agent, path: () => RoundTripPath, application: Application | undefined): boolean {
    let candidate = this.candidates.get(agent);
    if (!candidate) {
      const route = path();
      const hops = route.dataLinks.length + route.ackLinks.length;
      candidate = { hopsPerSecond: hops * this.packetsPerSecond(agent, route, application), isChosen: false };
      this.candidates.set(agent, candidate);
      this.judge(candidate);
    }
    return candidate.isChosen;
  }

  /** Chooses afresh on a budget this many times what is spent now. Returns the senders that must change over. */
  rescale(factor: number): Agent[] {
    const wanted = [...this.candidates.values()].reduce((sum, { hopsPerSecond }) => sum + hopsPerSecond, 0);
    if (factor < 1)
      this.budgetHopsPerSecond = Math.max(1, factor * Math.min(this.budgetHopsPerSecond, this.spentHopsPerSecond));
    else if (wanted > this.budgetHopsPerSecond) this.budgetHopsPerSecond *= factor;
    this.spentHopsPerSecond = 0;
    const changed: Agent[] = [];
    for (const [agent, candidate] of this.candidates) {
      const wasChosen = candidate.isChosen;
      this.judge(candidate);
      if (candidate.isChosen !== wasChosen) changed.push(agent);
    }
    return changed;
  }

  closingNote(): string {
    const chosen = [...this.candidates].filter(([, { isChosen }]) => isChosen).map(([agent]) => agent.flowId);
    const flowIds = [...new Set(chosen)];
    const isPart = chosen.length > 0 && chosen.length < this.candidates.size;
    const which = isPart ? ` (fid ${flowIds.slice(0, 8).join(", ")}${flowIds.length > 8 ? ", ..." : ""})` : "";
    const budget = `${Math.round(this.budgetHopsPerSecond)} packet hops per simulated second`;
    return `--packet auto chose ${chosen.length} of ${this.candidates.size} flows as packets${which}, on a budget of ${budget}`;
  }

  private judge(candidate: Candidate): void {
    candidate.isChosen = this.spentHopsPerSecond + candidate.hopsPerSecond <= this.budgetHopsPerSecond;
    if (candidate.isChosen) this.spentHopsPerSecond += candidate.hopsPerSecond;
  }

  /** A generator's own rate, or for TCP an equal share of the tightest link, as far as its window allows. */
  private packetsPerSecond(agent: Agent, path: RoundTripPath, application: Application | undefined): number {
    const source = application?.settings;
    const offered = source && "bitsPerSecond" in source ? source.bitsPerSecond / (8 * source.messageBytes) : Infinity;
    if (agent.kind !== "tcp") return offered;
    const { payloadBytes, headerBytes, windowLimitPackets } = agent.settings;
    const shares = path.dataLinks.map((link) => link.bitsPerSecond / Math.max(1, this.sendersByLink.of(link)));
    const fairPacketsPerSecond = Math.min(...shares) / (8 * (payloadBytes + headerBytes));
    return Math.min(offered, fairPacketsPerSecond, windowLimitPackets / path.delaySeconds);
  }
}
