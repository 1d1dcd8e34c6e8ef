import type { Packet } from "../../packet.js";
import { TahoeSender } from "./tahoe.js";

/** ns-2's teaching TCP: RFC 793 with no congestion control, to which a script adds Tahoe's parts one by one. */
export class Rfc793Sender extends TahoeSender {
  protected override grow(_ack: Packet, isHeld = false): void {
    if (isHeld) return;
    const { state } = this;
    const { rfc793, windowLimitPackets } = this.agent.settings;
    const growth = rfc793?.growth ?? "none";
    const isBelowThreshold = state.cwndPackets < state.ssthreshPackets;
    if (growth === "none") state.cwndPackets = windowLimitPackets;
    else if (isBelowThreshold && growth !== "standard") state.cwndPackets = state.ssthreshPackets;
    else state.cwndPackets += isBelowThreshold || growth === "exponential" ? 1 : 1 / state.cwndPackets;
  }

  /** The timer is set before the new measurement is taken in. */
  protected override advance(ack: Packet): void {
    this.restartTimer();
    super.advance(ack);
  }

  protected override restartTimerAtAck(): void {}

  /** Its SYN counts as one of the application's packets. */
  protected override synLeaves(): void {}

  protected override transmit(sequence: number): void {
    const { state } = this;
    const { rfc793, sendsSyn, synBytes } = this.agent.settings;
    const isResent = sequence <= state.highestSent;
    if (isResent && rfc793?.timesResentPackets) this.startTiming(sequence);
    super.transmit(sequence);
    if (sequence > 0 || !sendsSyn) return;
    state.sentPayloadBytes += synBytes;
    if (isResent) state.resentPayloadBytes += synBytes;
  }
}
