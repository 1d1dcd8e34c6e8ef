import type { Agent } from "../../network/agents.js";
import type { QueueSettings } from "../../network/queue.js";
import type { Link } from "../../network/topology.js";
import { diffServ } from "./diffserv/diffserv.js";
import type { Discipline } from "./discipline.js";
import { dropTail } from "./drop-tail.js";
import type { FluidQueueLaw } from "./fluid-queue-law.js";
import type { PacketQueue, PacketQueueContext, QueuedPacket } from "./packet-queue.js";
import { pi } from "./pi.js";
import { red } from "./red.js";
import { rem } from "./rem.js";
import { rio } from "./rio.js";
import { cbq } from "./schedulers/cbq.js";
import { drr } from "./schedulers/drr.js";
import { fq } from "./schedulers/fq.js";
import { gps } from "./schedulers/gps.js";
import { idling } from "./schedulers/idling.js";
import { priority } from "./schedulers/priority.js";
import { sfq } from "./schedulers/sfq.js";
import { tokenBucket } from "./schedulers/token-bucket.js";
import { virtualQueue } from "./virtual-queue.js";
import { xcp } from "./xcp.js";

const BUILT_IN = [
  dropTail,
  red,
  rio,
  pi,
  rem,
  virtualQueue,
  sfq,
  drr,
  fq,
  gps,
  idling,
  priority,
  cbq,
  tokenBucket,
  diffServ,
  xcp,
];

export const DISCIPLINES: Discipline<QueueSettings>[] = BUILT_IN;

type SettingsByKind = { [Entry in (typeof BUILT_IN)[number] as Entry["kind"]]: Parameters<Entry["fluid"]>[0] };

declare module "../../network/queue.js" {
  interface QueueKinds extends SettingsByKind {}
}

function disciplineOf({ kind }: QueueSettings): Discipline<QueueSettings> {
  return DISCIPLINES.find((discipline) => discipline.kind === kind) as Discipline<QueueSettings>;
}

/** The queue follows edits of the link's settings for as long as their `kind` stays. */
export function createPacketQueue<Packet extends QueuedPacket>(
  context: PacketQueueContext<Packet>,
): PacketQueue<Packet> {
  return new (disciplineOf(context.link.queue.settings).Packets)(context);
}

/** The law for the link's settings and bandwidth as they are now. Ask again after an edit. */
export function fluidLawOf(link: Link): FluidQueueLaw {
  const { settings } = link.queue;
  return disciplineOf(settings).fluid(settings, link.bitsPerSecond / 8);
}

/** What the link's law leaves out of this sender's traffic. */
export function queueApproximationOf({ queue: { settings } }: Link, sender: Agent): string | undefined {
  return disciplineOf(settings).approximationOf?.(settings, sender);
}
