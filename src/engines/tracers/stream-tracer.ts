import { type Clock, Timer } from "../../network/clock.js";
import type { RandomStream } from "../../network/random-stream.js";
import { dueSecondsOf, messagesSentBefore, type TimedBurst } from "../fluid/agents/burst-timer.js";
import type { Stream } from "../fluid/agents/stream.js";
import type { PacketPlane } from "../packet/plane.js";
import { Leg } from "./leg.js";

/** Sends a generator's tracers when ns-2's timer would send its packets. */
export class StreamTracer extends Leg {
  private burst: TimedBurst | undefined = undefined;
  private nextMessage = 0;
  private nextSequence = 0;
  /** When the next message is due, before any jitter. */
  private nominalSeconds = 0;
  private readonly timer = new Timer(() => this.sendMessage());

  constructor(
    private readonly stream: Stream,
    private readonly plane: PacketPlane,
    private readonly clock: Clock,
    random: RandomStream,
  ) {
    super(stream.flow, random);
    this.settle(stream.flow.dataRoute.links);
  }

  /** Takes up the stream's latest burst, if it has not yet. */
  follow(packetsSentByAgent: () => number): void {
    const burst = this.stream.latest;
    if (burst === undefined || burst === this.burst) return;
    const { nowSeconds } = this.clock;
    this.burst = burst;
    this.nextSequence = Math.max(this.nextSequence, packetsSentByAgent());
    this.nextMessage = nowSeconds > burst.firstSeconds ? messagesSentBefore(burst, nowSeconds) : 0;
    this.nominalSeconds = dueSecondsOf(burst, this.nextMessage);
    this.clock.cancel(this.timer);
    if (this.nextMessage === 0) this.sendMessage();
    else this.schedule(burst);
  }

  receive(): void {}

  lost(): void {}

  private sendMessage(): void {
    const burst = this.burst as TimedBurst;
    if (this.nextMessage >= burst.messages) return;
    const { agent, packetType } = this.stream;
    for (let leftBytes = burst.messageBytes; leftBytes > 0 && agent.node; leftBytes -= agent.maxPacketBytes) {
      const packet = this.plane.createPacket(agent);
      packet.type = packetType;
      packet.bytes = Math.min(leftBytes, agent.maxPacketBytes);
      packet.sequence = this.nextSequence++;
      packet.tracer = this;
      packet.tracerIndex = -1;
      this.plane.send(packet);
    }
    this.nextMessage++;
    this.nominalSeconds += burst.intervalSeconds;
    this.schedule(burst);
  }

  private schedule(burst: TimedBurst): void {
    if (this.nextMessage >= burst.messages) return;
    // Jitter moves each message about its place instead of adding up, so the count stays the fluid's. A gap has the
    // variance of two places, and a uniform spread has a twelfth of its square.
    const spreadSeconds = Math.sqrt(6 * this.flow.gapVariability) * burst.intervalSeconds;
    const jitterSeconds = spreadSeconds > 0 ? spreadSeconds * (this.random.uniform() - 0.5) : 0;
    this.clock.scheduleAt(this.timer, Math.max(this.nominalSeconds + jitterSeconds, this.clock.nowSeconds));
  }
}
