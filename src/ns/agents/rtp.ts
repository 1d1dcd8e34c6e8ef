import { Timer } from "../../network/clock.js";
import { TclError } from "../../tcl/errors.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth } from "../tables/ns-object.js";
import { int, time, unmodelled } from "../tables/variables.js";
import { UdpObject } from "./datagram.js";

/** A sender with a timer of its own, and no session. Its packets are always real. */
class RtpObject extends UdpObject {
  private readonly timer = new Timer(() => this.tick(this.settings.flag("random_")));

  constructor(birth: Birth) {
    super(birth);
    this.agent.variant = "rtp";
  }

  override send(bytes: number): void {
    if (bytes === -1) this.tick(false);
    else super.send(bytes);
  }

  tick(isJittered: boolean): void {
    const { clock, defaultRandom } = this.context;
    const seconds = this.settings.number("interval_");
    if (!(seconds > 0)) throw new TclError(`interval_ must be greater than 0, but is ${seconds}`);
    this.checkCanSend();
    this.command({ kind: "advance-by", packets: 1 });
    clock.cancel(this.timer);
    clock.scheduleIn(this.timer, isJittered ? seconds + seconds * (defaultRandom.uniform() - 0.5) : seconds);
  }

  override destroy(): void {
    this.context.clock.cancel(this.timer);
  }
}

export const RTP_CLASS = nsClass<RtpObject>({
  name: "Agent/RTP",
  superclass: "Agent",
  create: (birth) => new RtpObject(birth),
  variables: {
    packetSize_: int(210),
    interval_: time("3.75ms"),
    random_: int(0),
    seqno_: unmodelled(int(0)),
    maxpkts_: unmodelled(int("0x10000000")),
  },
  methods: {
    start: (rtp) => rtp.tick(false),
    stop(rtp) {
      rtp.destroy();
      rtp.call("done");
    },
    done() {},
  },
});
