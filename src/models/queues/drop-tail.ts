import { bool, int, type Values } from "../../network/declarations.js";
import {
  admitsNothing,
  bufferOf,
  type BufferSettings,
  bytesBelowLimit,
  lengthOf,
  limitOf,
  wouldReachLimit,
} from "./buffer.js";
import type { Discipline } from "./discipline.js";
import type { QueueLoad } from "./fluid-queue-law.js";
import { FifoPackets } from "./packet-fifo.js";
import type { QueuedPacket } from "./packet-queue.js";
import { StatelessLaw } from "./stateless-law.js";

export interface DropTailSettings extends BufferSettings {
  readonly kind: "drop-tail";
  readonly dropsFront: boolean;
}

class DropTailPackets<Packet extends QueuedPacket> extends FifoPackets<Packet, DropTailSettings> {
  enqueue(packet: Packet): void {
    const { settings } = this;
    if (!wouldReachLimit(settings, this.waiting, packet.bytes)) {
      this.waiting.push(packet);
    } else if (settings.dropsFront) {
      this.waiting.push(packet);
      this.context.drop(this.waiting.shift() as Packet, false);
    } else {
      this.context.drop(packet, false);
    }
  }

  dequeue(): Packet | undefined {
    return this.waiting.shift();
  }

  shrink(): void {
    const { context, settings, waiting } = this;
    while (lengthOf(settings, waiting) > Math.max(0, limitOf(settings))) {
      context.drop(waiting.removeAt(settings.dropsFront ? 0 : waiting.length - 1), false);
    }
  }
}

export class DropTailLaw extends StatelessLaw {
  constructor(private readonly settings: DropTailSettings) {
    super();
  }

  capacityBytes(packetBytes: number): number {
    return bytesBelowLimit(this.settings, packetBytes);
  }

  /** A buffer with no room for one packet loses everything, even on an idle link. */
  override earlyRatio(_state: Float64Array, _at: number, _load: QueueLoad, packetBytes: number): number {
    return admitsNothing(this.settings, packetBytes) ? 1 : 0;
  }
}

export function dropTailOf(values: Values): DropTailSettings {
  return { kind: "drop-tail", ...bufferOf(values), dropsFront: values.flag("drop_front_") };
}

export const dropTail: Discipline<DropTailSettings> = {
  kind: "drop-tail",
  declaration: {
    name: "Queue/DropTail",
    superclass: "Queue",
    variables: {
      drop_front_: bool(false),
      queue_in_bytes_: bool(false),
      mean_pktsize_: int(500),
      summarystats_: bool(false),
    },
    settingsOf: (values) => values.derive(dropTailOf),
  },
  Packets: DropTailPackets,
  fluid: (settings) => new DropTailLaw(settings),
};
