import type { TcpSender, TcpState, TcpVariant } from "../../network/agents.js";

const FAST_RETRANSMIT_EVENTS: Partial<Record<TcpVariant, string>> = {
  tahoe: "FAST_RETX",
  reno: "RENO_FAST_RETX",
  newreno: "NEWRENO_FAST_RETX",
  sack: "FAST_RECOVERY",
};

export function isReportedOn({ listener }: TcpSender): boolean {
  return listener?.stateChanged !== undefined || listener?.happened !== undefined;
}

/** In ns-2 the timer runs on when all is acknowledged, and an event trace shows each of its timeouts. */
export function showsIdleTimeouts({ listener, settings }: TcpSender): boolean {
  return (
    listener?.happened !== undefined &&
    settings.protocol === "tcp" &&
    Object.hasOwn(FAST_RETRANSMIT_EVENTS, settings.variant)
  );
}

function lossCuts({ windowCuts, timeouts, ecnResponses }: Readonly<TcpState>): number {
  return windowCuts - timeouts - ecnResponses;
}

/** Tells a script's variable and event traces what has become of a fluid sender since it was last looked at. */
export class StateReport {
  private before: Readonly<TcpState> | undefined = undefined;
  /** Fast recovery lasts until this is acknowledged. */
  private recoverySequence = -1;

  constructor(private readonly agent: TcpSender) {}

  update(state: Readonly<TcpState>): void {
    const { listener, settings } = this.agent;
    const before = this.before ?? state;
    this.before = state;
    if (listener?.happened) this.reportEvent(before, state);
    const { cwndPackets, ssthreshPackets } = state;
    if (cwndPackets === settings.maxCwndPackets && state.highestAck > before.highestAck) {
      // ns-2 grows the window before it caps it, and its traces show both.
      const growthPackets = cwndPackets < ssthreshPackets ? 1 : settings.increasePackets / cwndPackets;
      listener?.stateChanged?.({ ...state, cwndPackets: cwndPackets + growthPackets });
    }
    listener?.stateChanged?.(state);
  }

  /** Returns the state after it. */
  reportTimeout(before: Readonly<TcpState>, closesWindow: boolean): Readonly<TcpState> {
    const { listener } = this.agent;
    listener?.happened?.("TIMEOUT", before);
    if (!closesWindow) return before;
    const after = { ...before, cwndPackets: 1 };
    listener?.happened?.("SLOW_START", after);
    return after;
  }

  private reportEvent(before: Readonly<TcpState>, state: Readonly<TcpState>): void {
    const { listener, settings } = this.agent;
    if (state.timeouts > before.timeouts) {
      this.recoverySequence = -1;
      this.reportTimeout(before, true);
    } else if (lossCuts(state) > lossCuts(before)) {
      this.recoverySequence = before.highestSent;
      listener?.happened?.(FAST_RETRANSMIT_EVENTS[settings.variant] ?? "FAST_RETX", before);
    } else if (settings.variant === "newreno" && state.highestAck < this.recoverySequence) {
      listener?.happened?.("NEWRENO_FAST_RECOVERY", state);
    }
  }
}
