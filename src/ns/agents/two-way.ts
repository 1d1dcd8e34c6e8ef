import { peerOf } from "../../network/network.js";
import { SenderObject } from "./sender.js";

/** A hidden setting. */
export const LISTENING = "listen";

/** An agent whose peer is of its own kind: one end listens, and either may send. */
export class TwoWayObject extends SenderObject {
  takesWholeMessages = false;
  /** Runs when all its data is acknowledged. */
  protected acknowledged?: () => void;

  protected get peer(): TwoWayObject | undefined {
    const listener = peerOf(this.context.network, this.agent)?.listener;
    return listener instanceof TwoWayObject ? listener : undefined;
  }

  listen(): void {
    this.setHidden(LISTENING, 1);
    if (this.context.isRunning) this.command({ kind: "listen" });
  }

  /** Real packets tell when the message is in. A fluid tells only when it is acknowledged, which is late. */
  sendMessage(bytes: number, flags: string, arrived: (lateSeconds: number) => void): void {
    const peer = this.peer!;
    let missingBytes = bytes;
    const arrive = (lateSeconds: number): void => {
      this.acknowledged = undefined;
      missingBytes = Infinity;
      arrived(lateSeconds);
    };
    this.acknowledged = () => arrive(this.state.roundTripSeconds / 2);
    this.takesWholeMessages = peer.takesWholeMessages = true;
    peer.received = (count) => {
      if ((missingBytes -= count) <= 0) arrive(0);
    };
    this.call("sendmsg", bytes, flags);
  }

  override checkCanSend(): void {
    super.checkCanSend();
    if (this.settings.flag(LISTENING) || this.peer?.settings.flag(LISTENING)) return;
    this.context.warn(
      `the peer of this ${this.className} is not listening, so no packets get through; call listen on it`,
    );
  }

  /** Both of FTP's ways to produce add to what there is. */
  override advance(packets: number): void {
    if (packets >= 2 ** 28) this.send(-1);
    else if (packets > 0) super.advance(packets, true);
  }

  /** The engines take an advance to nothing for the end of the data. */
  override close(): void {
    super.advance(0);
  }
}
