import type { Agent, ReceiverState } from "../../../network/agents.js";
import type { FluidSender } from "./sender.js";
import { SenderLists } from "./sender-lists.js";
import { sumOf } from "../sums.js";

const NOTHING_RECEIVED: Readonly<ReceiverState> = {
  receivedPackets: 0,
  deliveredBytes: 0,
  missedPackets: 0,
  expectedSequence: 0,
  lastArrivalSeconds: 0,
};

/** What a receiver has counted from two sources. */
export function joinArrivals(one: Readonly<ReceiverState>, other: Readonly<ReceiverState>): ReceiverState {
  return { ...sumOf(one, other), lastArrivalSeconds: Math.max(one.lastArrivalSeconds, other.lastArrivalSeconds) };
}

/** Which fluid flows end at which agent. */
export class Receivers {
  private readonly senders = new SenderLists();
  /** What earlier senders left, less what the present ones had delivered elsewhere before they came. */
  private readonly offsets = new Map<Agent, Readonly<ReceiverState>>();

  sendersTo(receiver: Agent): readonly FluidSender[] {
    return this.senders.of(receiver);
  }

  /** From now on, the sender's traffic ends at this agent, or nowhere. */
  connect(sender: FluidSender, receiver: Agent | undefined): void {
    const old = sender.receiver;
    if (old === receiver) return;
    const soFar = sender.flow.lossEpoch > 0 ? sender.arrivals() : undefined;
    if (old) {
      this.senders.remove(old, sender);
      if (soFar) this.offsets.set(old, joinArrivals(this.offsetOf(old), soFar));
    }
    sender.receiver = receiver;
    if (!receiver) return;
    this.senders.add(receiver, sender);
    if (soFar) this.offsets.set(receiver, sumOf(this.offsetOf(receiver), { ...soFar, lastArrivalSeconds: 0 }, -1));
  }

  state(receiver: Agent): Readonly<ReceiverState> {
    return this.sendersTo(receiver).reduce(
      (sum, sender) => joinArrivals(sum, sender.arrivals()),
      this.offsetOf(receiver),
    );
  }

  private offsetOf(receiver: Agent): Readonly<ReceiverState> {
    return this.offsets.get(receiver) ?? NOTHING_RECEIVED;
  }
}
