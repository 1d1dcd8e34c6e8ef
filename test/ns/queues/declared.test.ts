import { afterAll, describe, expect, it } from "vitest";
import type { Discipline } from "../../../src/models/queues/discipline.js";
import { dropTail, dropTailOf } from "../../../src/models/queues/drop-tail.js";
import { DISCIPLINES } from "../../../src/models/queues/index.js";
import type { PacketQueueContext, QueuedPacket } from "../../../src/models/queues/packet-queue.js";
import { int, time } from "../../../src/network/declarations.js";
import { ALL_PACKETS, parseTrace, runScript, select } from "../../support/index.js";

/** Drops at dequeue whatever has waited longer than its deadline. */
class DeadlinePackets<Packet extends QueuedPacket> {
  waiting: { packet: Packet; seconds: number }[] = [];
  lateCount = 0;

  constructor(readonly context: PacketQueueContext<Packet>) {}

  enqueue(packet: Packet) {
    this.waiting.push({ packet, seconds: this.context.clock.nowSeconds });
  }

  dequeue() {
    const { deadlineSeconds } = this.context.link.queue.settings as unknown as { deadlineSeconds: number };
    for (let first; (first = this.waiting.shift()); this.lateCount++) {
      if (this.context.clock.nowSeconds - first.seconds <= deadlineSeconds) return first.packet;
      this.context.drop(first.packet, true);
    }
    return undefined;
  }

  variable() {
    return this.lateCount;
  }
}

const deadline: Discipline<any> = {
  kind: "deadline",
  declaration: {
    name: "Queue/Deadline",
    superclass: "Queue",
    variables: { deadline_: time("5ms"), mean_pktsize_: int(500) },
    state: { late_: int(0) },
    settingsOf: (values) => ({ ...dropTailOf(values), kind: "deadline", deadlineSeconds: values.number("deadline_") }),
  },
  Packets: DeadlinePackets,
  fluid: (settings, bytesPerSecond) => dropTail.fluid(settings, bytesPerSecond),
};

describe("a queue that is one entry in the list", () => {
  DISCIPLINES.push(deadline);
  afterAll(() => void DISCIPLINES.pop());

  it("is a class with its defaults, and may drop at dequeue", () => {
    // Six packets come at once to a link that takes 10 ms for each, so three leave within 25 ms.
    const run = runScript(
      `set ns [new Simulator]; $ns trace-all [open out.tr w]
      set a [$ns node]; set b [$ns node]
      $ns simplex-link $a $b 800kb 1ms Deadline
      set q [[$ns link $a $b] queue]; $q set deadline_ 25ms
      set monitor [$ns monitor-queue $a $b ""]
      set udp [$ns create-connection UDP $a Null $b 0]
      $ns at 1 "$udp send 6000"; $ns at 2 "$udp send 1000"; $ns run
      puts "[Queue/Deadline set deadline_] [$q set late_]"
      puts [lmap name {parrivals_ pdepartures_ pdrops_ pkts_} {$monitor set $name}]`,
      ALL_PACKETS,
    );
    expect(run.stdout).toBe("5ms 3\n7 4 3 0\n");
    const trace = parseTrace(run.read("out.tr"));
    expect(select(trace, { event: "d" }).map(({ seconds }) => seconds)).toEqual([1.03, 1.03, 1.03]);
    expect(select(trace, { event: "-" }).map(({ seconds }) => seconds)).toEqual([1, 1.01, 1.02, 2]);
  });
});
