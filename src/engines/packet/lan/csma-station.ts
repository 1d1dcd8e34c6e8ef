import { Timer } from "../../../network/clock.js";
import { ETHERNET_HEADER_BYTES, INTERFRAME_GAP_BYTES, SHORTEST_FRAME_BYTES } from "../../../network/lan.js";
import { DisciplineLane } from "../discipline-lane.js";
import type { Lane } from "../lane.js";
import type { Packet } from "../packet.js";
import type { Port } from "../port.js";
import { Wire } from "../wire.js";
import { StationPort } from "./station-port.js";

const JAM_BYTES = 4;
const SLOT_BYTES = 64;
const MOST_ATTEMPTS = 16;
const MOST_DOUBLINGS = 10;
/** A gap that ends this soon is taken to have ended. */
const CLOCK_RESOLUTION_SECONDS = 1e-15;

/** A packet on the medium. Stations share it, so the one that takes it makes a copy. */
interface Frame {
  readonly packet: Packet;
  readonly exit: Port | undefined;
}

function frameBytes(packet: Packet): number {
  return Math.max(packet.bytes + ETHERNET_HEADER_BYTES, SHORTEST_FRAME_BYTES);
}

/** IEEE 802.3: listen, send, jam on a collision, and back off by a binary exponential. */
export class CsmaStation extends StationPort {
  private readonly clock = this.host.context.clock;
  /** It stays as it is through the gap that follows a frame or a jam. */
  private activity: "idle" | "sending" | "receiving" = "idle";
  private outgoing: Frame | undefined = undefined;
  private incoming: Frame | undefined = undefined;
  private attempt = 1;
  private holdsQueue = false;
  private others: this[] = [];

  private readonly sent = new Timer(() => this.finishSending());
  private readonly received = new Timer(() => this.finishReceiving());
  private readonly gap = new Timer(() => this.fallIdle());
  private readonly backoff = new Timer(() => {
    this.attempt++;
    this.sendIfQuiet();
  });
  /** For packets that have waited as the fluid told them, and so have had their share of contention. */
  private readonly clearPassage = new Wire(this.clock, {
    receive: (packet) => {
      const exit = this.exitFor(packet);
      if (exit) exit.accept(packet);
      else this.host.lose(packet);
    },
  });

  transmit(packet: Packet, lane: Lane): void {
    this.dequeued(packet);
    if (lane instanceof DisciplineLane) {
      lane.occupy(Infinity);
      this.holdsQueue = true;
      this.outgoing = { packet, exit: this.exitFor(packet) };
      this.sendIfQuiet();
    } else {
      const seconds = this.secondsFor(frameBytes(packet));
      this.clearPassage.carry(packet, this.lan.propagationSeconds + seconds);
      lane.occupy(seconds + this.secondsFor(INTERFRAME_GAP_BYTES));
    }
  }

  private sendIfQuiet(): void {
    const frame = this.outgoing;
    if (frame === undefined || this.gap.isPending || this.activity !== "idle") return;
    this.activity = "sending";
    this.clock.scheduleIn(this.sent, this.secondsFor(frameBytes(frame.packet)));
    this.clock.scheduleIn(new Timer(() => this.reachOthers(frame)), this.lan.propagationSeconds);
  }

  private reachOthers(frame: Frame): void {
    if (this.others.length !== this.lan.stations.length - 1) this.others = this.otherStations();
    for (const other of this.others) other.hearFirstBit(frame);
  }

  protected hearFirstBit(frame: Frame): void {
    if (this.activity !== "idle" && this.gap.isPending) {
      if (this.gap.dueSeconds - this.clock.nowSeconds > CLOCK_RESOLUTION_SECONDS) return;
      // A station that waits gets its turn, and collides, so that the last sender cannot keep the medium.
      this.clock.cancel(this.gap);
      this.fallIdle();
    }
    if (this.activity !== "idle") return this.collide(frame);
    this.activity = "receiving";
    this.incoming = frame;
    this.clock.scheduleIn(this.received, this.secondsFor(frameBytes(frame.packet)));
  }

  private collide(intruder: Frame): void {
    const jamSeconds = this.secondsFor(JAM_BYTES + INTERFRAME_GAP_BYTES);
    this.clock.scheduleIn(this.gap, jamSeconds);
    if (this.activity === "receiving") return this.clock.cancel(this.received);

    if (this.lan.tracesCollisions) {
      this.report("collision", Object.assign(this.host.copy(intruder.packet), { bytes: frameBytes(intruder.packet) }));
    }
    this.clock.cancel(this.sent);
    if (this.attempt < MOST_ATTEMPTS) {
      const slots = this.host.context.defaultRandom.integer() % 2 ** Math.min(this.attempt, MOST_DOUBLINGS);
      this.clock.scheduleIn(this.backoff, slots * this.secondsFor(SLOT_BYTES) + jamSeconds);
    } else {
      this.drop(this.host.copy((this.outgoing as Frame).packet));
      this.forgetFrame();
    }
  }

  private finishSending(): void {
    this.forgetFrame();
    this.clock.scheduleIn(this.gap, this.secondsFor(INTERFRAME_GAP_BYTES));
  }

  private finishReceiving(): void {
    const { packet, exit } = this.incoming as Frame;
    if (exit?.link.to === this.link.from) exit.accept(this.host.copy(packet));
    this.clock.scheduleIn(this.gap, this.secondsFor(INTERFRAME_GAP_BYTES));
  }

  private fallIdle(): void {
    this.activity = "idle";
    if (this.backoff.isPending) return;
    if (this.outgoing) this.sendIfQuiet();
    else if (this.holdsQueue) {
      this.holdsQueue = false;
      this.disciplineLane().release();
    }
  }

  private forgetFrame(): void {
    this.outgoing = undefined;
    this.attempt = 1;
  }

  private secondsFor(bytes: number): number {
    return (8 * bytes) / this.lan.bitsPerSecond;
  }
}
