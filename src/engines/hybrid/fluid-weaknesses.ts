import { payloadBytesOf } from "../../network/agents.js";
import { approximationOf } from "./fluid-fitness.js";
import { type LinkLoad, packetBitsOf, type Sender } from "./workload.js";

const SHORT_TRANSFER_PACKETS = 1000;
const SHORT_ROUND_TRIP_SECONDS = 0.001;
const INCAST_SENDERS = 8;
/** Of the pipe over the root of the flows, which Appenzeller, Keslassy and McKeown (2004) found to be enough. */
const SMALL_BUFFER_SHARE = 0.2;

type Test = (sender: Sender, bottleneck: LinkLoad | undefined) => boolean;

/** What the fluid is known to be unfit for. Each name completes the warning "the fluid is unfit for". */
const WEAKNESSES: readonly (readonly [name: string, test: Test])[] = [
  ["short transfers at round trips under 1 ms", (sender) => hasShortRoundTrip(sender) && isShort(sender)],
  [
    "incast at round trips under 1 ms",
    (sender, bottleneck) => hasShortRoundTrip(sender) && (bottleneck?.senders ?? 0) >= INCAST_SENDERS,
  ],
  [
    "buffers far below the pipe over the root of the flows",
    ({ demand, path }, bottleneck) => {
      if (demand.agent.kind !== "tcp" || !bottleneck) return false;
      const { bitsPerSecond, queue } = bottleneck.link;
      const pipePackets = (bitsPerSecond * path.delaySeconds) / packetBitsOf(demand);
      return (
        "limitPackets" in queue.settings &&
        queue.settings.limitPackets < (SMALL_BUFFER_SHARE * pipePackets) / Math.sqrt(bottleneck.senders)
      );
    },
  ],
  [
    "evenly spaced datagrams at a full drop-tail queue, whose loss and jitter depend on phase",
    ({ demand: { agent, source } }, bottleneck) =>
      agent.kind === "udp" &&
      source?.kind === "cbr" &&
      !source.isJittered &&
      bottleneck?.link.queue.settings.kind === "drop-tail",
  ],
  [
    "a sender that it only approximates",
    ({ demand: { agent, source } }) =>
      approximationOf(agent, source && "messageBytes" in source ? source.messageBytes : 0) !== undefined,
  ],
];

export function weaknessOf(sender: Sender, bottleneck: LinkLoad | undefined): string | undefined {
  return WEAKNESSES.find(([, test]) => test(sender, bottleneck))?.[0];
}

/** A sender that is given more and more ceases to be short. */
export function isShort({ demand, countedPackets }: Sender): boolean {
  return Math.max(demand.bytes / payloadBytesOf(demand.agent), countedPackets) < SHORT_TRANSFER_PACKETS;
}

function hasShortRoundTrip({ demand, path }: Sender): boolean {
  return demand.agent.kind === "tcp" && path.dataLinks.length > 0 && path.delaySeconds < SHORT_ROUND_TRIP_SECONDS;
}
