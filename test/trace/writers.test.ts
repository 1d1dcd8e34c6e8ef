import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CONGESTION_MARK, EARLY_DROP, ECN_CAPABLE, ECN_ECHO, WINDOW_REDUCED } from "../../src/network/packet-events.js";
import { putInteger, putRoundedSeconds, putSeconds } from "../../src/trace/digits.js";
import { PacketLog } from "../../src/trace/packet-log.js";
import { scratchFolder } from "../support/scratch.js";

function printed(put, value) {
  const bytes = Buffer.alloc(64);
  return bytes.toString("latin1", 0, put(new DataView(bytes.buffer, bytes.byteOffset), 0, value));
}

function textSink() {
  const sink = { text: "", catchUp: undefined, writeBytes: (bytes) => (sink.text += Buffer.from(bytes).toString()) };
  return sink;
}

function written(format, events, addresses?) {
  const sink = textSink();
  const log = new PacketLog(format, sink, addresses);
  for (const event of events) log.observe(...event);
  sink.catchUp();
  return sink.text.split("\n").slice(0, -1);
}

const packet = {
  uid: 4,
  type: "tcp",
  bytes: 40,
  flags: 0,
  flowId: 1,
  sourceNode: 0,
  sourcePort: 1,
  destinationNode: 2,
  destinationPort: 0,
  sequence: 7,
};

describe("numbers in traces", () => {
  it("prints any 32-bit integer", () => {
    fc.assert(
      fc.property(fc.oneof(fc.integer(), fc.nat(20_000)), (n) => printed(putInteger, n) === String(n)),
      { seed: 1, numRuns: 1000 },
    );
  });

  it("prints a time to 15 digits", () => {
    const seconds = fc.tuple(fc.nat(), fc.nat(9)).map(([n, scale]) => 1e-4 + n / 7 / 10 ** (scale + 3));
    fc.assert(
      fc.property(seconds, (time) => printed(putSeconds, time) === String(Number(time.toPrecision(15)))),
      { seed: 1, numRuns: 3000 },
    );
  });

  it.each([
    [0, "0"],
    [1, "1"],
    [0.00001, "1e-05"],
    [0.000032, "3.2e-05"],
    [0.0001, "0.0001"],
    [0.1213866666, "0.121387"],
    [0.9999996, "1"],
    [30900.25, "30900.25"],
  ])("rounds %d to microseconds as %s", (seconds, text) => {
    expect(printed(putRoundedSeconds, seconds)).toBe(text);
  });
});

describe("the ns trace", () => {
  it("shows a packet as it is at each event", () => {
    const marked = { ...packet, flags: CONGESTION_MARK | ECN_CAPABLE };
    const echo = { ...packet, uid: 5, sequence: -1, flags: ECN_ECHO | WINDOW_REDUCED | EARLY_DROP };
    const events = [
      ["enqueue", 0.1, 0, 1, packet],
      ["dequeue", 0.1, 0, 1, marked],
      ["receive", 0.1213866, 0, 1, marked],
      ["drop", 2, 10, 12345, echo],
    ];
    expect(written("ns", events)).toEqual([
      "+ 0.1 0 1 tcp 40 ------- 1 0.1 2.0 7 4",
      "- 0.1 0 1 tcp 40 ----E-N 1 0.1 2.0 7 4",
      "r 0.121387 0 1 tcp 40 ----E-N 1 0.1 2.0 7 4",
      "d 2 10 12345 tcp 40 C--A--- 1 0.1 2.0 -1 5",
    ]);
  });

  it("gives hierarchical addresses to the ends only", () => {
    expect(written("ns", [["enqueue", 0.1, 0, 1, packet]], ["0.0.1", "0.0.0", "1.0.1"])).toEqual([
      "+ 0.1 0 1 tcp 40 ------- 1 0.0.1.1 1.0.1.0 7 4",
    ]);
  });
});

describe("the nam trace", () => {
  it("follows a dequeue with a hop that has no sequence number", () => {
    expect(written("nam", [["dequeue", 0.1213866, 0, 1, packet]])).toEqual([
      "- -t 0.1213866 -s 0 -d 1 -p tcp -e 40 -c 1 -i 4 -a 1 -x {0.1 2.0 7 ------- null}",
      "h -t 0.1213866 -s 0 -d 1 -p tcp -e 40 -c 1 -i 4 -a 1 -x {0.1 2.0 -1 ------- null}",
    ]);
  });
});

it("keeps the order of two traces in one file", () => {
  const sink = textSink();
  const [ns, nam] = [new PacketLog("ns", sink), new PacketLog("nam", sink)];
  [ns, nam, nam, ns].forEach((log, seconds) => log.observe("receive", seconds, 0, 1, packet));
  sink.catchUp();
  expect(sink.text.match(/^r (-t )?\d/gm)).toEqual(["r 0", "r -t 1", "r -t 2", "r 3"]);
});

describe("a long trace", () => {
  /** Logs until the second thread has been given some batches. Returns the lines that are due. */
  async function logPastHandOver(sink, seen) {
    const log = new PacketLog("ns", sink);
    const lines = [];
    const logSome = () => {
      for (let count = 0; count < 20_000; count++) {
        const uid = lines.length;
        log.observe("receive", uid, 0, 1, { ...packet, uid });
        lines.push(`r ${uid} 0 1 tcp 40 ------- 1 0.1 2.0 7 ${uid}\n`);
      }
    };
    for (let round = 0; round < 100 && seen.handOvers < 3; round++) {
      logSome();
      await setTimeout(20);
    }
    sink.catchUp();
    return lines.join("");
  }

  /** `handOvers` counts the times that the file was lent and no line came back. */
  function lendingSink(ours, lent) {
    const seen = { handOvers: 0, bytes: 0 };
    const sink = {
      writeBytes(bytes) {
        seen.handOvers = 0;
        seen.bytes += writeSync(ours, bytes);
      },
      lendFile: () => (seen.handOvers++, lent),
    };
    return { seen, sink };
  }

  it("goes on from a second thread, in order", async () => {
    const path = join(scratchFolder(), "out.tr");
    const file = openSync(path, "w");
    const { seen, sink } = lendingSink(file, file);
    const expected = await logPastHandOver(sink, seen);
    closeSync(file);
    expect(seen.bytes).toBeLessThan(expected.length);
    expect(readFileSync(path, "latin1") === expected).toBe(true);
  });

  it("takes back what that thread cannot write", async () => {
    const path = join(scratchFolder(), "out.tr");
    const [file, unwritable] = [openSync(path, "w"), openSync(path, "r")];
    const { sink } = lendingSink(file, unwritable);
    const log = new PacketLog("ns", sink);
    for (let uid = 0; uid < 200_000; uid++) log.observe("drop", 1, 0, 1, { ...packet, uid });
    sink.catchUp();
    [file, unwritable].forEach((descriptor) => closeSync(descriptor));
    const uids = readFileSync(path, "latin1").match(/\d+$/gm);
    expect(uids.length).toBe(200_000);
    expect(uids.every((uid, line) => Number(uid) === line)).toBe(true);
  });
});
