import type { Agent, ReceiverState } from "../../network/agents.js";
import type { FluidSender } from "./sender.js";
import { sumOf } from "./sums.js";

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

interface Inbox {
  readonly senders: FluidSender[];
  /** What earlier senders left, less what the present ones had delivered elsewhere before they came. */
  offset: Readonly<ReceiverState>;
}

/** Which fluid flows end at which agent. */
export class Receivers {
  private readonly inboxes = new Map<Agent, Inbox>();

  sendersTo(receiver: Agent): readonly FluidSender[] {
    return this.inboxes.get(receiver)?.senders ?? [];
  }

  /** From now on, the sender's traffic ends at this agent, or nowhere. */
  connect(sender: FluidSender, receiver: Agent | undefined): void {
    if (sender.receiver === receiver) return;
    const soFar = sender.flow.adoptions > 0 ? sender.arrivals() : undefined;
    const old = sender.receiver && this.inboxes.get(sender.receiver);
    if (old) {
      old.senders.splice(old.senders.indexOf(sender), 1);
      if (soFar) old.offset = joinArrivals(old.offset, soFar);
    }
    sender.receiver = receiver;
    if (!receiver) return;
    let inbox = this.inboxes.get(receiver);
    if (inbox) inbox.senders.push(sender);
    else this.inboxes.set(receiver, (inbox = { senders: [sender], offset: NOTHING_RECEIVED }));
    if (soFar) inbox.offset = sumOf(inbox.offset, { ...soFar, lastArrivalSeconds: 0 }, -1);
  }

  state(receiver: Agent): Readonly<ReceiverState> {
    const inbox = this.inboxes.get(receiver);
    if (!inbox) return NOTHING_RECEIVED;
    return inbox.senders.reduce((state, sender) => joinArrivals(state, sender.arrivals()), inbox.offset);
  }
}
