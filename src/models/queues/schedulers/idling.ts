// The idling scheduler (Milidrag, Kesidis and Devetsikiotis, section 2.4): a lane never gets more than its share.
import { Timer } from "../../../network/clock.js";
import { wouldReachLimit } from "../buffer.js";
import type { Discipline } from "../discipline.js";
import type { FlowLabel, LaneLoad } from "../fluid-queue-law.js";
import type { QueuedPacket } from "../packet-queue.js";
import { PacketLanes } from "./packet-lanes.js";
import { perFlowClass, type PerFlowSettings, SeparateBufferScheduler } from "./scheduler.js";

/** By flow id, a share of the link. Flows with none share one lane with what is left. */
type IdlingSettings = PerFlowSettings<"idling">;

/** Outside the range of flow ids. */
const COMMON_LANE = 2 ** 31;

function laneOf(settings: IdlingSettings, flowId: number): number {
  return settings.byFlowId.has(flowId) ? flowId : COMMON_LANE;
}

function shareOf(settings: IdlingSettings, lane: number): number {
  if (lane !== COMMON_LANE) return settings.byFlowId.get(lane) ?? 0;
  let left = 1;
  for (const share of settings.byFlowId.values()) left -= share;
  return Math.max(0, left);
}

/** A lane's account is the time from which it may send again. */
class IdlingPackets<Packet extends QueuedPacket> extends PacketLanes<Packet, IdlingSettings> {
  private readonly timer = new Timer(() => this.context.wake());

  enqueue(packet: Packet): void {
    const { settings } = this;
    const lane = this.lane(laneOf(settings, packet.flowId));
    if (wouldReachLimit(settings.lane, lane, packet.bytes)) return this.context.drop(packet, false);
    if (lane.length === 0) lane.account = Math.max(lane.account, this.context.clock.nowSeconds);
    this.add(lane, packet);
  }

  dequeue(): Packet | undefined {
    const { settings, context } = this;
    const lane = this.leastBy(({ id, account }) => (shareOf(settings, id) > 0 ? account : Infinity));
    if (lane === undefined || shareOf(settings, lane.id) === 0) return undefined;
    if (lane.account > context.clock.nowSeconds) {
      context.clock.scheduleAt(this.timer, lane.account);
      return undefined;
    }
    const packet = this.take(lane);
    lane.account += (8 * packet.bytes) / (shareOf(settings, lane.id) * context.link.bitsPerSecond);
    return packet;
  }
}

class IdlingScheduler extends SeparateBufferScheduler<IdlingSettings> {
  override readonly holdsBack = true;

  laneOf(flow: FlowLabel): number {
    return laneOf(this.settings, flow.flowId);
  }

  override serve(_state: Float64Array, _at: number, load: LaneLoad, rates: Float64Array): void {
    for (let i = 0; i < rates.length; i++) {
      rates[i] = Math.min(rates[i], shareOf(this.settings, load.lanes[i]) * this.bytesPerSecond);
    }
  }
}

/** Shares such as ten of 0.1 add up to a little more than 1. */
const WHOLE_LINK = 1 + 1e-9;

function checkShares(share: number, shares: number[]): string | undefined {
  const isValid = share > 0 && shares.reduce((sum, other) => sum + other) <= WHOLE_LINK;
  return isValid ? undefined : "shares must be above 0 and add up to at most 1";
}

export const idling: Discipline<IdlingSettings> = {
  kind: "idling",
  declaration: {
    ...perFlowClass("Queue/Idling", "idling"),
    flowMethod: { name: "share", faultOf: checkShares },
  },
  Packets: IdlingPackets,
  fluid: (settings, bytesPerSecond) => new IdlingScheduler(settings, bytesPerSecond).asLaw(),
};
