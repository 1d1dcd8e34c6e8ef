import type { Agent } from "../../network/agents.js";
import type { Application } from "../../network/applications.js";
import type { Link } from "../../network/topology.js";

/** Where a flow's packets go, there and back. */
export interface RoundTripPath {
  readonly dataLinks: readonly Link[];
  readonly ackLinks: readonly Link[];
  readonly delaySeconds: number;
}

/** The senders that have sent something, by what carries them now. */
export interface FlowCounts {
  packetFlows: number;
  fluidFlows: number;
}

/** Picks the flows that `--packet` asks for. */
export interface PacketChooser {
  /** Told the data links of each flow that is connected when the run starts. */
  plan?(links: readonly Link[]): void;
  /** Called after those. */
  start?(): void;
  /** `bytes` is the size of the sender's first message. */
  chooses(agent: Agent, path: () => RoundTripPath, application: Application | undefined, bytes: number): boolean;
  closingNote?(counts: FlowCounts): string | undefined;
}

export function chooseByFlowId(flowIds: readonly number[]): PacketChooser {
  const chosen = new Set(flowIds);
  return { chooses: (agent) => chosen.has(agent.flowId) };
}

const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

/**
 * Takes the same share of each class: the flows with one protocol, hop count and round trip. Classes round their
 * shares differently, so that many small ones still add up to the share.
 */
export function chooseShare(share: number): PacketChooser {
  const owedByClass = new Map<string, number>();
  const verdicts = new Map<Agent, boolean>();
  const decide = (agent: Agent, { dataLinks, delaySeconds }: RoundTripPath): boolean => {
    const protocol =
      agent.kind === "tcp" ? `${agent.settings.variant} ${agent.settings.congestionControl}` : agent.kind;
    const key = `${protocol} ${dataLinks.length} ${delaySeconds}`;
    const owed = (owedByClass.get(key) ?? (0.5 + owedByClass.size * GOLDEN_SECTION) % 1) + share;
    owedByClass.set(key, owed >= 1 ? owed - 1 : owed);
    return owed >= 1;
  };
  return {
    chooses(agent, path) {
      if (!verdicts.has(agent)) verdicts.set(agent, decide(agent, path()));
      return verdicts.get(agent) === true;
    },
  };
}
