// RED with In and Out (Clark and Fang, 1998), as in ns-2: there only In packets move the averages.
import { bool, inert, int, positive, real, type Values } from "../../network/declarations.js";
import { PRIORITY } from "../../network/packet-events.js";
import { lengthOf } from "./buffer.js";
import { type Discipline, markIfCapable } from "./discipline.js";
import type { QueuedPacket } from "./packet-queue.js";
import { curveOf, type RedCurve, redProbability } from "./red-curves.js";
import { DropGap } from "./red-gaps.js";
import { RedPackets, type Verdict } from "./red-packets.js";
import { red, redOf, type RedSettings } from "./red.js";

export interface RioSettings extends Omit<RedSettings, "kind"> {
  readonly kind: "rio";
  readonly inCurve: RedCurve;
  readonly outCurve: RedCurve;
  /** Flow 0 is Out and all others are In. If not, a tagger decides. */
  readonly sortsByFlowId: boolean;
}

function rioOf(values: Values): RioSettings {
  const settings = redOf(values);
  const curve = (side: string, linterm: string): RedCurve =>
    curveOf({
      ...settings,
      minThresholdPackets: values.number(`${side}_thresh_`),
      maxThresholdPackets: values.number(`${side}_maxthresh_`),
      maxProbability: 1 / positive(values, linterm),
      isGentle: settings.isGentle || values.flag(`${side}_gentle_`),
    });
  const sortsByFlowId = values.number("priority_method_") === 1;
  return {
    ...settings,
    kind: "rio",
    inCurve: curve("in", "in_linterm_"),
    outCurve: curve("out", "linterm_"),
    sortsByFlowId,
  };
}

class Profile {
  readonly gap = new DropGap();
  probability = 0;
}

class RioPackets<Packet extends QueuedPacket> extends RedPackets<Packet> {
  private readonly inside = new Profile();
  private readonly outside = new Profile();
  private readonly waitingIn = { length: 0, bytes: 0 };
  private inAverage = 0;
  private isInIdle = true;

  override enqueue(packet: Packet): void {
    const settings = this.currentSettings();
    const { inCurve, outCurve, sortsByFlowId } = this.context.link.queue.settings as RioSettings;
    if (sortsByFlowId) packet.flags = packet.flowId & 0xff ? packet.flags | PRIORITY : packet.flags & ~PRIORITY;
    const isIn = (packet.flags & PRIORITY) !== 0;
    const length = lengthOf(settings, isIn ? this.waitingIn : this.waiting);
    if (isIn) {
      this.observe(lengthOf(settings, this.waiting));
      this.inAverage = this.averaged(this.inAverage, length, this.isInIdle);
      this.isInIdle = false;
    }
    const profile = isIn ? this.inside : this.outside;
    const verdict = this.judgeBy(
      profile,
      isIn ? inCurve : outCurve,
      isIn ? this.inAverage : this.average,
      length,
      packet,
    );
    this.countIn(packet, 1);
    if (this.admit(packet, verdict) && isIn && !settings.countsPastForcedDrops) profile.gap.dropped();
  }

  override dequeue(): Packet | undefined {
    const packet = super.dequeue();
    if (packet !== undefined && this.countIn(packet, -1)) this.isInIdle = false;
    return packet;
  }

  override wentIdle(seconds: number): void {
    super.wentIdle(seconds);
    this.isInIdle = true;
  }

  override variable(name: string): number | undefined {
    if (name === "in_ave_") return this.inAverage;
    if (name === "in_prob1_") return this.inside.probability;
    return name === "out_prob1_" ? this.outside.probability : super.variable(name);
  }

  protected override drop(packet: Packet, isEarly: boolean): void {
    this.countIn(packet, -1);
    super.drop(packet, isEarly);
  }

  private countIn(packet: Packet, sign: number): boolean {
    if ((packet.flags & PRIORITY) === 0) return false;
    this.waitingIn.length += sign;
    this.waitingIn.bytes += sign * packet.bytes;
    return true;
  }

  private judgeBy(profile: Profile, curve: RedCurve, average: number, length: number, packet: Packet): Verdict {
    const { settings, context } = this;
    const { gap } = profile;
    gap.count(settings, packet.bytes);
    if (average < curve.minThreshold || length <= 1) {
      gap.stop();
      return "accept";
    }
    if (average >= (curve.isGentle ? 2 : 1) * curve.maxThreshold) return "overflow";
    if (gap.begins(settings, packet.bytes)) return "accept";
    profile.probability = redProbability(curve, average, curve.maxProbability);
    if (context.random.uniform() > gap.chance(settings, profile.probability, packet.bytes)) return "accept";
    gap.dropped();
    return settings.marks && average < curve.maxThreshold && markIfCapable(context, packet) ? "accept" : "drop-early";
  }
}

export const rio: Discipline<RioSettings> = {
  kind: "rio",
  declaration: {
    ...red.declaration,
    name: "Queue/RED/RIO",
    superclass: "Queue/RED",
    variables: {
      in_thresh_: real(15),
      in_maxthresh_: real(30),
      in_linterm_: real(50),
      in_gentle_: bool(false),
      out_thresh_: real(5),
      out_maxthresh_: real(15),
      out_gentle_: bool(false),
      out_ave_: inert(real("0.0")),
      priority_method_: int(0),
    },
    state: { in_ave_: real("0.0"), in_prob1_: real("0.0"), out_prob1_: real("0.0") },
    defaults: {
      ...red.declaration.defaults,
      ave_: "0.0",
      prob1_: "0.0",
      curq_: 0,
      bytes_: false,
      queue_in_bytes_: false,
      thresh_: 5,
      maxthresh_: 15,
      mean_pktsize_: 500,
      q_weight_: 0.002,
      linterm_: 10,
      out_linterm_: 5,
      wait_: true,
      setbit_: false,
      gentle_: false,
      drop_tail_: true,
      drop_front_: false,
      drop_rand_: false,
      ns1_compat_: false,
    },
    needsPackets: true,
    settingsOf: (values) => values.derive(rioOf),
  },
  Packets: RioPackets,
  fluid: (settings, bytesPerSecond) => red.fluid({ ...settings, kind: "red" }, bytesPerSecond),
};
