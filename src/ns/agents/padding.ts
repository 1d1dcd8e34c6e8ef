import type { TcpState } from "../../network/agents.js";

/** A fluid fills up the last segment of each message. FullTcp counts in bytes, so a script must not see the filling. */
export class Padding {
  private wholeSegments = 0;
  private paddingSegments = 0;
  private beforeLastMessage = 0;

  add(segments: number): void {
    if (segments <= 0) return;
    this.beforeLastMessage = this.paddingSegments;
    this.wholeSegments += Math.ceil(segments);
    this.paddingSegments += Math.ceil(segments) - segments;
  }

  removeFrom(state: Readonly<TcpState>): Readonly<TcpState> {
    const unpadded = (position: number, offset = 0): number =>
      position - (position + offset >= this.wholeSegments ? this.paddingSegments : this.beforeLastMessage);
    return {
      ...state,
      highestAck: unpadded(state.highestAck),
      highestSent: unpadded(state.highestSent),
      nextSequence: unpadded(state.nextSequence, -1),
      sequenceLimit: unpadded(state.sequenceLimit, -1),
    };
  }
}
